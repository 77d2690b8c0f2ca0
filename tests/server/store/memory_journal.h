#ifndef PATHKEEPER_TESTS_SERVER_STORE_MEMORY_JOURNAL_H_
#define PATHKEEPER_TESTS_SERVER_STORE_MEMORY_JOURNAL_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "faults.h"

#include "pathkeeper/server/store/shared_journal.h"

namespace pathkeeper {

// One server's way to logs in memory, which other servers may share. It has no thread: news is told
// on the writer's, and there is a survey only when the test asks. Thread-safe.
class MemoryJournal final : public SharedJournal {
 public:
  struct Log {
    uint64_t last_sequence() const { return snapshot_sequence + entries.size(); }

    std::string uid;
    uint64_t snapshot_sequence = 0;
    std::vector<std::string> chunks;
    std::vector<std::string> entries;
  };

  struct Storage {
    std::mutex mutex;
    std::map<std::string, Log> logs;
    std::set<std::string> used_uids;  // A creation that comes late must not bring one back.
    std::set<MemoryJournal*> following;
  };

  // `storage` must outlive the journal.
  explicit MemoryJournal(Storage& storage) : storage_(storage) {}

  void Survey();

  FaultPlan writes;     // Of Create, Append and Remove.
  FaultPlan snapshots;  // Of Compact.
  std::atomic<bool> reachable = true;
  std::atomic<bool> hears_news = true;
  // Reading breaks off, as UNAVAILABLE, once it has given this many more entries.
  std::atomic<int64_t> readable_entries = std::numeric_limits<int64_t>::max();

  std::string name() const override { return "memory"; }
  absl::StatusOr<std::vector<std::string>> List() override;
  absl::StatusOr<LogPosition> ReadSnapshot(const std::string& graph, Sink sink) override;
  absl::StatusOr<LogExtent> ReadEntries(const LogPosition& after, Sink sink) override;
  absl::StatusOr<LogExtent> ReadHeard(const LogPosition& after, Sink sink) override;
  absl::Status Create(const LogPosition& start, const std::string& replaced_uid,
                      ChunkSource chunks) override;
  absl::Status Append(const LogPosition& end, std::string_view entry) override;
  absl::Status Compact(const LogPosition& at, ChunkSource chunks) override;
  absl::Status Remove(const std::string& graph, const std::string& uid) override;
  void Follow(Follower follower) override;
  void StopFollowing() override;
  absl::Status outage() const override;
  double outage_seconds() const override { return reachable ? 0 : 1; }
  absl::Status AwaitTurn(const std::string& /*graph*/) override { return outage(); }
  void GiveUpTurn(const std::string& /*graph*/) override {}

 private:
  // A graph that is absent has a log without a uid.
  absl::StatusOr<Log> Copy(const std::string& graph);

  // `change` returns false, and changes nothing, if the log is not as expected.
  absl::Status Write(FaultPlan& plan, const std::string& graph, std::function<bool(Log&)> change);

  Storage& storage_;
  Follower follower_;  // Under the storage's mutex.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SERVER_STORE_MEMORY_JOURNAL_H_
