#ifndef PATHKEEPER_CORE_BASE_WORKER_POOL_H_
#define PATHKEEPER_CORE_BASE_WORKER_POOL_H_

#include <cstddef>
#include <functional>
#include <memory>

#include "pathkeeper/core/base/executor.h"

namespace pathkeeper {

// A fixed number of threads that take tasks in order. Thread-safe.
class WorkerPool final : public Executor {
 public:
  using Runner = void (*)(const std::function<void()>& task);

  // ParallelFor uses at most `concurrency` threads, the caller's included. If there is a `runner`,
  // each task is run through it.
  WorkerPool(size_t threads, size_t concurrency, Runner runner = nullptr);
  ~WorkerPool() override;  // Joins.

  size_t concurrency() const override { return concurrency_; }
  void Post(std::function<void()> task) override;
  void ParallelFor(size_t count, absl::FunctionRef<void(size_t)> piece) override;

  // Returns once no task is left, and ends the threads.
  void Join();

 private:
  struct Threads;

  const size_t concurrency_;
  const Runner runner_;
  const std::unique_ptr<Threads> threads_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_WORKER_POOL_H_
