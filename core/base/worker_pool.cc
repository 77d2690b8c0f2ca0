#include "pathkeeper/core/base/worker_pool.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <utility>

#include "boost/asio/post.hpp"
#include "boost/asio/thread_pool.hpp"

namespace pathkeeper {
namespace {

// Shared with helpers that may start only after the job has ended, and then find no piece left.
class ParallelJob {
 public:
  ParallelJob(size_t count, absl::FunctionRef<void(size_t)> piece) : count_(count), piece_(piece) {}

  void Help() {
    size_t done = 0;
    for (size_t i = next_++; i < count_; i = next_++, ++done) piece_(i);
    const std::scoped_lock lock(mutex_);
    done_ += done;
    if (done_ == count_) finished_.notify_all();
  }

  void Wait() {
    std::unique_lock lock(mutex_);
    finished_.wait(lock, [&] { return done_ == count_; });
  }

 private:
  const size_t count_;
  const absl::FunctionRef<void(size_t)> piece_;
  std::atomic<size_t> next_ = 0;
  std::mutex mutex_;
  std::condition_variable finished_;
  size_t done_ = 0;
};

}  // namespace

struct WorkerPool::Threads : boost::asio::thread_pool {
  using thread_pool::thread_pool;
};

WorkerPool::WorkerPool(size_t threads, size_t concurrency, Runner runner)
    : concurrency_(concurrency), runner_(runner), threads_(std::make_unique<Threads>(threads)) {}

WorkerPool::~WorkerPool() { Join(); }

void WorkerPool::Post(std::function<void()> task) {
  boost::asio::post(threads_->get_executor(), [runner = runner_, task = std::move(task)] {
    runner != nullptr ? runner(task) : task();
  });
}

void WorkerPool::ParallelFor(size_t count, absl::FunctionRef<void(size_t)> piece) {
  const auto job = std::make_shared<ParallelJob>(count, piece);
  for (size_t i = 1; i < std::min(count, concurrency_); ++i) Post([job] { job->Help(); });
  job->Help();
  job->Wait();
}

void WorkerPool::Join() { threads_->join(); }

}  // namespace pathkeeper
