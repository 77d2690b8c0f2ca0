#ifndef PATHKEEPER_CORE_LIVE_WATCH_PATH_SCREEN_H_
#define PATHKEEPER_CORE_LIVE_WATCH_PATH_SCREEN_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/live/watch/delta_history.h"
#include "pathkeeper/core/network/snapshot.h"

namespace pathkeeper {

// Shows each new snapshot of a graph to its path watchers, and wakes only those that it may
// concern. One task on an executor does this for all of them, so the writer pays for neither their
// number nor their searches. Thread-safe.
class PathScreen : public std::enable_shared_from_this<PathScreen> {
 public:
  // A snapshot, and what changed since an earlier revision.
  struct Step {
    std::shared_ptr<const Snapshot> snapshot;
    uint64_t from_revision = 0;
    std::shared_ptr<const ViewDeltas> deltas;  // Null if unknown.
    std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
  };

  class Watcher {
   public:
    // Returns whether it must be woken. Must not block or search.
    virtual bool Screen(const Step& step) = 0;
    virtual void Wake() = 0;

   protected:
    ~Watcher() = default;
  };

  // `executor` must outlive the screen.
  explicit PathScreen(Executor& executor) : executor_(executor) {}

  bool in_use() const { return watcher_count_ > 0; }
  size_t watcher_count() const { return watcher_count_; }
  DeltaHistory& history() { return history_; }

  void Add(Watcher& watcher);
  // Waits for any call to the watcher that is under way.
  void Remove(Watcher& watcher);

  // Snapshots that come faster than they can be screened are skipped, and their deltas merged.
  void Show(std::shared_ptr<const Snapshot> snapshot);
  void WakeAll();

 private:
  void Run();

  Executor& executor_;
  DeltaHistory history_;
  std::atomic<size_t> watcher_count_ = 0;

  std::mutex inbox_mutex_;
  std::shared_ptr<const Snapshot> inbox_;
  bool running_ = false;

  std::mutex watchers_mutex_;
  std::vector<Watcher*> watchers_;
  uint64_t screened_revision_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_WATCH_PATH_SCREEN_H_
