#ifndef PATHKEEPER_SERVER_STORE_ETCD_INBOX_H_
#define PATHKEEPER_SERVER_STORE_ETCD_INBOX_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/etcd/known_ends.h"
#include "pathkeeper/server/store/journal.h"

namespace pathkeeper::etcd {

// The entries that the watch has brought, until they are applied. It spares a reading of etcd for
// each. Any may be missing, and is then read after all. Thread-safe.
class Inbox {
 public:
  struct Entry {
    std::string previous_id;  // Of the entry before it. Empty for the first of a log.
    std::string id;
    std::string bytes;
  };

  // `entry` is the last of the log that ends at `end`. It is dropped if the inbox is full.
  void Add(const LogPosition& end, Entry entry);
  void NoteSnapshot(const std::string& graph, uint64_t sequence);

  // Gives the entries that follow from `end` without a gap, forgets them, and advances `end`.
  absl::StatusOr<LogExtent> Take(KnownEnd& end, Journal::Sink sink);

  // The server has come as far as `end`, and needs nothing older or of another uid.
  void Pass(const LogPosition& end);
  void Forget(const std::string& graph);

 private:
  struct Box {
    std::string uid;
    uint64_t passed = 0;
    uint64_t snapshot_sequence = 0;
    std::map<uint64_t, Entry> entries;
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
