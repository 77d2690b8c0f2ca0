#ifndef PATHKEEPER_SERVER_STORE_ETCD_KNOWN_ENDS_H_
#define PATHKEEPER_SERVER_STORE_ETCD_KNOWN_ENDS_H_

// A cluster that was restored from a backup gives the same positions, and perhaps the same
// revisions, to other entries. But every entry and snapshot is labelled with a random id, and is
// written on top of all that came before it. So a log that has the last write that a server knows
// of has the server's whole history.

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <utility>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/journal.h"

namespace pathkeeper::etcd {

// How far a server has come in a log, and by which writes. Past sequence 0 it has one id or both.
struct KnownEnd {
  void Advance(std::string id) {
    ++position.sequence;
    entry_id = std::move(id);
    snapshot_id.clear();
  }

  LogPosition position;
  int64_t revision = 0;     // One at which etcd held the graph under this uid.
  std::string snapshot_id;  // Of a snapshot at exactly this position, which trims the entry.
  std::string entry_id;     // Of the last entry.
};

// One for each graph that the server has. Thread-safe.
class KnownEnds {
 public:
  // ABORTED unless the server is known to have come to exactly, or at least, this position.
  absl::StatusOr<KnownEnd> At(const LogPosition& position) const;
  absl::StatusOr<KnownEnd> AtOrPast(const LogPosition& position) const;

  void Set(const KnownEnd& end);
  void NoteSnapshot(const LogPosition& at, const std::string& id);
  void Forget(const std::string& graph);

 private:
  mutable std::mutex mutex_;
  std::map<std::string, KnownEnd> ends_;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_KNOWN_ENDS_H_
