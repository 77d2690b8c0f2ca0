#ifndef PATHKEEPER_SERVER_STORE_ARCHIVE_H_
#define PATHKEEPER_SERVER_STORE_ARCHIVE_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/status.h"

#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/store/encode.h"
#include "pathkeeper/server/store/journal.h"
#include "pathkeeper/server/store/replay.h"
#include "pathkeeper/server/store/snapshot_rule.h"

namespace pathkeeper {

// Keeps graphs in a journal, and their logs short.
//
// Thread-safe, but calls about one name must take turns with each other and with the writes to
// that graph. They block until what they record is durable.
class Archive {
 public:
  // `compacted` is called, on another thread, after each snapshot that `rule` has asked for.
  Archive(std::unique_ptr<Journal> journal, SnapshotRule rule, std::function<void()> compacted);
  ~Archive();  // Abandons unfinished snapshots.

  // Puts the stored graphs into `catalog`. Call it first. An error names the journal.
  absl::Status Restore(Catalog& catalog);

  // Brings the graph of this name in `catalog` to what the journal holds, which other servers may
  // have changed, created, replaced or deleted. Returns whether it had fallen so far behind that it
  // was made again from its snapshot, which ends its watches. After DATA_LOSS the graph is gone
  // from the catalog, and after any other error it is at some revision that it really had.
  absl::StatusOr<bool> CatchUp(const std::string& name, Catalog& catalog);

  // Applies what `read` gives to the graph, if there is one. Errors leave it as CatchUp's do.
  absl::Status Advance(const std::string& name, Catalog& catalog, EntryReader read);

  // Whether the graph has come as far as `end` or, if that has no uid, is absent. Takes no turn.
  bool Has(const LogPosition& end);

  // Stores a new graph, in place of any with its name.
  absl::Status Create(LiveGraph& graph);

  // The rest require a graph that was restored or created.
  absl::Status Delete(const LiveGraph& graph);
  absl::Status Record(const LiveGraph& graph, const AcceptedRound& round);
  absl::Status Record(const LiveGraph& graph, const TrackingChange& change);

  // Starts a snapshot in the background if one is due. The graph must have all that was recorded.
  void CompactIfDue(LiveGraph& graph);

 private:
  struct Log {
    LogProgress progress;  // While `compacting`, its snapshot_bytes are the compactor's.
    std::atomic<bool> compacting = false;
    // The journal no longer leads on from `progress`, even if it has an entry with that number.
    std::atomic<bool> cut_off = false;
    std::atomic<uint64_t> sequence = 0;                  // A copy, for any thread.
    std::chrono::steady_clock::time_point compacted_at;  // When this server last began to.
  };

  absl::Status RestoreGraph(const std::string& name, Catalog& catalog);
  void Drop(const std::string& name, Catalog& catalog, const absl::Status& reason);
  absl::Status Append(const LiveGraph& graph, const std::string& entry);
  void Compact(const LogPosition& at, GraphImage image, Log& log);
  std::shared_ptr<Log> FindLog(const std::string& name);
  void StartLog(const LogProgress& progress);

  const std::unique_ptr<Journal> journal_;
  const SnapshotRule rule_;
  const std::function<void()> compacted_;

  std::mutex logs_mutex_;
  std::map<std::string, std::shared_ptr<Log>> logs_;

  std::atomic<bool> stopping_ = false;
  WorkerPool compactor_{1, 1};
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_ARCHIVE_H_
