#ifndef PATHKEEPER_SERVER_STORE_ETCD_LOG_READER_H_
#define PATHKEEPER_SERVER_STORE_ETCD_LOG_READER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/etcd/client.h"
#include "pathkeeper/server/store/etcd/known_ends.h"
#include "pathkeeper/server/store/etcd/layout.h"

namespace pathkeeper::etcd {

// What etcd holds of one graph at one of its own revisions.
struct GraphState {
  int64_t revision = 0;
  LogPosition end;  // The uid is empty if there is no such graph.
  SnapshotRecord snapshot;
  int64_t snapshot_revision = 0;  // At which it was published, and the entries before it trimmed.
};

// Reads graphs out of etcd. Each reading is of fixed revisions, so writes cannot tear it.
//
// Entries that were trimmed stay in etcd's history until that is compacted. They are read from
// there, so that a server which is a moment behind need not start again from a snapshot.
class LogReader {
 public:
  LogReader(Client& client, const Layout& layout) : client_(client), layout_(layout) {}

  // The newest, or that of `revision`.
  absl::StatusOr<GraphState> ReadState(const std::string& graph, int64_t revision = 0) const;

  // As Journal's. ReadEntries first checks the history, and advances `end` as it gives each entry.
  absl::StatusOr<KnownEnd> ReadSnapshot(const std::string& graph, Journal::Sink sink) const;
  absl::StatusOr<LogExtent> ReadEntries(KnownEnd& end, Journal::Sink sink) const;

  // OK if the log leads through `end`, and ABORTED if the graph was replaced or deleted, or etcd's
  // history no longer tells. If etcd has lost one of the writes, so says the client from now on.
  absl::Status CheckHistory(KnownEnd end) const;

  // The id of the write that made the entry after `after`, which must exist in `now`'s log.
  absl::StatusOr<std::string> ReadAuthor(const LogPosition& after, const GraphState& now) const;

 private:
  // `now`, and the states before each earlier trim, as far as the one that has the entry after
  // `after`. ABORTED if the snapshots on the way have more than `most_pieces`.
  absl::StatusOr<std::vector<GraphState>> GoBackTo(const LogPosition& after, GraphState now,
                                                   uint64_t most_pieces) const;

  // GoBackTo from the newest state, with the errors of CheckHistory. Brings the revision of
  // `end` up to date.
  absl::StatusOr<std::vector<GraphState>> ReadStatesSince(KnownEnd& end) const;

  // Whether the write at `end` is the one that the server knows. `state` is GoBackTo's oldest.
  absl::StatusOr<bool> HasLastWrite(const KnownEnd& end, GraphState state) const;

  absl::StatusOr<std::string> ReadEntryId(const std::string& uid, uint64_t sequence,
                                          int64_t revision) const;

  Client& client_;
  const Layout& layout_;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_LOG_READER_H_
