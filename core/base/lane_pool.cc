#include "pathkeeper/core/base/lane_pool.h"

#include <chrono>
#include <system_error>

#include "pathkeeper/core/base/share_out.h"

namespace pathkeeper {

void LanePool::Lane::ParallelFor(size_t count, absl::FunctionRef<void(size_t)> piece) {
  ShareOut(*this, count, piece);
}

void LanePool::Post(const std::string& lane, std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  Lanes::value_type& entry = *lanes_.try_emplace(lane).first;
  if (entry.second.admitted == options_.lane_width) {
    entry.second.waiting.push_back(std::move(task));
    return;
  }
  ++entry.second.admitted;
  MakeReady({std::move(task), &entry});
}

void LanePool::Post(std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  MakeReady({std::move(task)});
}

void LanePool::Join() {
  std::unique_lock lock(mutex_);
  joining_ = true;
  for (Worker* const worker : idle_) worker->woken.notify_one();
  all_retired_.wait(lock, [&] { return workers_.empty(); });
  std::thread last = std::move(retired_);
  lock.unlock();
  if (last.joinable()) last.join();
}

void LanePool::MakeReady(Task task) {
  ready_.push_back(std::move(task));
  if (!idle_.empty()) {
    idle_.back()->called = true;
    idle_.back()->woken.notify_one();
    idle_.pop_back();
  } else if (workers_.size() < options_.max_threads && !(joining_ && workers_.empty())) {
    StartWorker();
  }
}

void LanePool::StartWorker() {
  const auto worker = workers_.emplace(workers_.end());
  try {
    worker->thread = std::thread([this, worker] { Work(worker); });
  } catch (const std::system_error&) {
    // The system has no more threads to give, so those that there are must do.
    workers_.erase(worker);
    if (workers_.empty()) throw;
  }
}

// The lane's next task goes behind those of the other lanes. The caller's thread is free for it.
void LanePool::Leave(Lanes::value_type& lane) {
  LaneState& state = lane.second;
  if (!state.waiting.empty()) {
    ready_.push_back({std::move(state.waiting.front()), &lane});
    state.waiting.pop_front();
  } else if (--state.admitted == 0) {
    lanes_.erase(lanes_.find(lane.first));
  }
}

// Returns false if the thread is no longer needed.
bool LanePool::AwaitCall(Worker& worker, std::unique_lock<std::mutex>& lock) {
  constexpr std::chrono::seconds kLongestIdleness{10};
  worker.called = false;
  idle_.push_back(&worker);
  const auto needed = [&] { return worker.called || joining_; };
  if (!worker.woken.wait_for(lock, kLongestIdleness, needed) &&
      workers_.size() <= options_.lane_width) {
    worker.woken.wait(lock, needed);
  }
  if (!worker.called) std::erase(idle_, &worker);
  return worker.called;
}

void LanePool::Work(Workers::iterator worker) {
  std::unique_lock lock(mutex_);
  while (!ready_.empty() || AwaitCall(*worker, lock)) {
    if (ready_.empty()) continue;
    Task task = std::move(ready_.front());
    ready_.pop_front();
    lock.unlock();
    std::exchange(task.run, nullptr)();
    if (options_.after_task) options_.after_task();
    lock.lock();
    if (task.lane != nullptr) Leave(*task.lane);
  }

  std::thread earlier = std::exchange(retired_, std::move(worker->thread));
  workers_.erase(worker);
  all_retired_.notify_all();
  lock.unlock();
  if (earlier.joinable()) earlier.join();
}

}  // namespace pathkeeper
