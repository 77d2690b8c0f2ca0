#ifndef PATHKEEPER_CORE_BASE_BUDGET_H_
#define PATHKEEPER_CORE_BASE_BUDGET_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "absl/status/status.h"

namespace pathkeeper {

// What one query may use, and how its algorithm learns that it must stop:
//
//   if (!budget.Spend(arcs.size())) return budget.status();
//
// Once it has said no, it always does. Not thread-safe: each thread of a query takes a copy.
class Budget {
 public:
  using Clock = std::chrono::steady_clock;

  struct Limits {
    Clock::time_point deadline = Clock::time_point::max();
    const std::atomic<bool>* cancelled = nullptr;  // Must outlive the budget.
    size_t max_bytes = std::numeric_limits<size_t>::max();
    const char* way_to_more_bytes = "raise --max-query-memory";  // For the error.
  };

  Budget() = default;  // Without limits.
  explicit Budget(const Limits& limits) : limits_(limits) {}

  // Counts `steps` of work, each about that of scanning one arc, and returns whether to go on.
  // Looks at the clock on the first call and then every few thousand steps.
  [[nodiscard]] bool Spend(size_t steps = 1) {
    steps_to_check_ -= static_cast<int64_t>(steps);
    return steps_to_check_ > 0 || Check();
  }

  // The same, looking at the clock now. For one who waits rather than works.
  [[nodiscard]] bool CheckNow() {
    steps_to_check_ = 0;
    return Check();
  }

  // Counts memory that the query is about to hold beyond a few words for each node and arc, and
  // returns whether it may. Release gives it back.
  [[nodiscard]] bool Reserve(size_t bytes);
  void Release(size_t bytes) { reserved_ -= bytes; }
  size_t bytes_left() const { return limits_.max_bytes - reserved_; }

  // CANCELLED, DEADLINE_EXCEEDED or RESOURCE_EXHAUSTED after a no, and OK before.
  const absl::Status& status() const { return status_; }

 private:
  bool Check();

  Limits limits_;
  int64_t steps_to_check_ = 0;
  size_t reserved_ = 0;
  absl::Status status_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_BUDGET_H_
