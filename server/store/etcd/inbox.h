#ifndef PATHKEEPER_SERVER_STORE_ETCD_INBOX_H_
#define PATHKEEPER_SERVER_STORE_ETCD_INBOX_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/journal.h"

namespace pathkeeper::etcd {

// The entries that the watch has brought, until they are applied. It spares a reading of etcd for
// each. Any may be missing, and is then read after all. Thread-safe.
class Inbox {
 public:
  // `entry` is the last of the log that ends at `end`. It is dropped if the inbox is full.
  void Add(const LogPosition& end, std::string entry);
  void NoteSnapshot(const std::string& graph, uint64_t sequence);

  // Gives the entries that follow `after` without a gap, and forgets them.
  absl::StatusOr<LogExtent> Take(const LogPosition& after, Journal::Sink sink);

  // The server has come as far as `end`, and needs nothing older or of another uid.
  void Pass(const LogPosition& end);
  void Forget(const std::string& graph);

 private:
  struct Box {
    std::string uid;
    uint64_t passed = 0;
    uint64_t snapshot_sequence = 0;
    std::map<uint64_t, std::string> entries;
  };

  // These require the mutex.
  Box& BoxFor(const LogPosition& position);
  void DropThrough(uint64_t sequence, Box& box);

  std::mutex mutex_;
  std::map<std::string, Box> boxes_;
  size_t bytes_ = 0;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_INBOX_H_
