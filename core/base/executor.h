#ifndef PATHKEEPER_CORE_BASE_EXECUTOR_H_
#define PATHKEEPER_CORE_BASE_EXECUTOR_H_

#include <cstddef>
#include <functional>

#include "absl/functional/function_ref.h"

namespace pathkeeper {

// Spreads independent pieces of one job over threads. This base class has only the caller's; a
// WorkerPool has more.
class Executor {
 public:
  Executor() = default;
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  virtual ~Executor() = default;

  // The most pieces that run at once.
  virtual size_t concurrency() const { return 1; }

  // Runs `task` now or later.
  virtual void Post(std::function<void()> task) { task(); }

  // Calls piece(i) for each i below `count`, in any order, and returns when all have returned.
  // The caller's thread takes part, so a busy pool costs speed but never progress.
  virtual void ParallelFor(size_t count, absl::FunctionRef<void(size_t)> piece) {
    for (size_t i = 0; i < count; ++i) piece(i);
  }
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_EXECUTOR_H_
