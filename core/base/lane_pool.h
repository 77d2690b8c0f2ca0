#ifndef PATHKEEPER_CORE_BASE_LANE_POOL_H_
#define PATHKEEPER_CORE_BASE_LANE_POOL_H_

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <list>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "absl/container/node_hash_map.h"

#include "pathkeeper/core/base/executor.h"

namespace pathkeeper {

// Threads for tasks that come in *lanes*, such as one for each graph. A lane runs a few of its
// tasks at once, in order. Threads are started as they are needed, so a task of one lane does not
// wait for those of another, however long these run or block. Thread-safe.
class LanePool final : public Executor {
 public:
  struct Options {
    size_t lane_width = 1;   // The tasks of one lane that run at once. As many threads stay.
    size_t max_threads = 1;  // Once all are busy, the lanes take turns.
    std::function<void()> after_task;  // If set, runs on a thread after each of its tasks.
  };

  // One lane as an Executor. Its tasks may outlast it.
  class Lane final : public Executor {
   public:
    Lane(LanePool& pool, std::string name, size_t concurrency)
        : pool_(pool), name_(std::move(name)), concurrency_(concurrency) {}

    size_t concurrency() const override { return concurrency_; }
    void Post(std::function<void()> task) override { pool_.Post(name_, std::move(task)); }
    void ParallelFor(size_t count, absl::FunctionRef<void(size_t)> piece) override;

   private:
    LanePool& pool_;
    const std::string name_;
    const size_t concurrency_;
  };

  explicit LanePool(Options options) : options_(std::move(options)) {}
  ~LanePool() override { Join(); }

  void Post(const std::string& lane, std::function<void()> task);
  // In a lane of its own.
  void Post(std::function<void()> task) override;

  // Returns once no task is left, and ends the threads. Later tasks do not run.
  void Join();

 private:
  struct LaneState {
    size_t admitted = 0;  // Its tasks that are ready or running.
    std::deque<std::function<void()>> waiting;
  };
  using Lanes = absl::node_hash_map<std::string, LaneState>;

  struct Task {
    std::function<void()> run;
    Lanes::value_type* lane = nullptr;
  };

  struct Worker {
    std::thread thread;
    std::condition_variable woken;
    bool called = false;
  };
  using Workers = std::list<Worker>;

  // These require mutex_.
  void MakeReady(Task task);
  void StartWorker();
  void Leave(Lanes::value_type& lane);
  bool AwaitCall(Worker& worker, std::unique_lock<std::mutex>& lock);

  void Work(Workers::iterator worker);

  const Options options_;

  std::mutex mutex_;
  Lanes lanes_;  // Those that have tasks.
  std::deque<Task> ready_;
  Workers workers_;
  std::vector<Worker*> idle_;  // The last has the warmest caches and workspaces, and goes first.
  std::thread retired_;        // The last thread that ended. The next one joins it.
  bool joining_ = false;
  std::condition_variable all_retired_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_LANE_POOL_H_
