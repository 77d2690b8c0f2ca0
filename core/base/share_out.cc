#include "pathkeeper/core/base/share_out.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>

#include "pathkeeper/core/base/memory_source.h"

namespace pathkeeper {
namespace {

// Shared with helpers that may start only after the job has ended, and then find no piece left.
class ParallelJob {
 public:
  ParallelJob(size_t count, absl::FunctionRef<void(size_t)> piece) : count_(count), piece_(piece) {}

  void Help() {
    size_t done = 0;
    absl::Status status = WithinMemory(memory_, [&] {
      for (size_t i = next_++; i < count_; i = next_++) {
        ++done;
        piece_(i);
      }
      return absl::OkStatus();
    });
    if (!status.ok()) done += count_ - std::min(count_, next_.exchange(count_));

    const std::scoped_lock lock(mutex_);
    refusal_.Update(std::move(status));
    done_ += done;
    if (done_ == count_) finished_.notify_all();
  }

  absl::Status Wait() {
    std::unique_lock lock(mutex_);
    finished_.wait(lock, [&] { return done_ == count_; });
    return refusal_;
  }

 private:
  const size_t count_;
  const absl::FunctionRef<void(size_t)> piece_;
  MemorySource* const memory_ = CurrentMemorySource();
  std::atomic<size_t> next_ = 0;
  std::mutex mutex_;
  std::condition_variable finished_;
  size_t done_ = 0;
  absl::Status refusal_;
};

}  // namespace

void ShareOut(Executor& executor, size_t count, absl::FunctionRef<void(size_t)> piece) {
  const auto job = std::make_shared<ParallelJob>(count, piece);
  for (size_t i = 1; i < std::min(count, executor.concurrency()); ++i) {
    executor.Post([job] { job->Help(); });
  }
  job->Help();
  if (absl::Status refusal = job->Wait(); !refusal.ok()) RefuseMemory(std::move(refusal));
}

}  // namespace pathkeeper
