#include "pathkeeper/core/base/worker_pool.h"

#include <utility>

#include "boost/asio/post.hpp"
#include "boost/asio/thread_pool.hpp"

#include "pathkeeper/core/base/share_out.h"

namespace pathkeeper {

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
  ShareOut(*this, count, piece);
}

void WorkerPool::Join() { threads_->join(); }

}  // namespace pathkeeper
