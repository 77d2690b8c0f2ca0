#ifndef PATHKEEPER_CORE_BASE_MEMORY_LEDGER_H_
#define PATHKEEPER_CORE_BASE_MEMORY_LEDGER_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <mutex>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace pathkeeper {

// What memory is wanted for. The value is the percentage of the limit that it may fill, so that a
// server which is too full for one use still has room for the more urgent ones.
enum class MemoryUse {
  kWaiting = 80,  // New watches, and queries that wait to run or to be read.
  kWorking = 90,  // Running searches, and writes that wait for their turn.
  kSpare = 99,    // Any of those that is not one of a crowd.
  kGrowth = 100,  // Graphs and tracked trees.
  kNews = 102,    // The events of watches that were accepted.
  kUpkeep = 104,  // Changes that add nothing, such as those of costs.
};

// Keeps a process under a limit. What is in use is its resident size, so that nothing escapes the
// count, plus what has been reserved. Thread-safe.
class MemoryLedger {
 public:
  // Frees memory that others hold until `fits`, if together they could free `shortage` bytes.
  using Reclaimer = std::function<void(size_t shortage, absl::FunctionRef<bool()> fits)>;

  // `resident_bytes` measures the process. `reclaim` is tried before memory is refused to a graph,
  // its watchers or its upkeep.
  MemoryLedger(size_t limit, std::function<size_t()> resident_bytes, Reclaimer reclaim = nullptr);

  // OK if `bytes` may be allocated now, and else RESOURCE_EXHAUSTED.
  absl::Status Admit(size_t bytes, MemoryUse use) { return Grant(bytes, use, estimate_); }

  // As of at most a few milliseconds ago. It costs a reading of the clock.
  size_t InUse();
  bool IsShort() { return InUse() > Ceiling(MemoryUse::kWaiting); }

  size_t limit() const { return limit_; }
  size_t reserved() const { return reserved_; }
  size_t Ceiling(MemoryUse use) const { return limit_ / 100 * static_cast<size_t>(use); }

 private:
  friend class MemoryReservation;

  // Says yes at most once in each period.
  class Interval {
   public:
    using Clock = std::chrono::steady_clock;
    explicit Interval(Clock::duration period) : period_(period) {}
    bool Due();

   private:
    const Clock::duration period_;
    std::atomic<Clock::time_point> due_ = Clock::time_point::min();
  };

  // Adds `bytes` to `account` if they fit.
  absl::Status Grant(size_t bytes, MemoryUse use, std::atomic<size_t>& account);
  // Likewise after measuring afresh. Returns by how much they do not fit.
  size_t MeasureAndGrant(size_t bytes, MemoryUse use, std::atomic<size_t>& account);
  void Measure();  // Requires mutex_.

  const size_t limit_;
  const std::function<size_t()> resident_bytes_;
  const Reclaimer reclaim_;

  // Measuring takes microseconds, and trimming the heap milliseconds: too long for each request.
  Interval measuring_{std::chrono::milliseconds(5)};
  Interval trimming_{std::chrono::milliseconds(100)};

  std::mutex mutex_;
  std::atomic<size_t> estimate_ = 0;  // As last measured, plus what was admitted since.
  std::atomic<size_t> reserved_ = 0;
};

// Memory that counts as in use although it is not yet allocated, so that it is there when it is
// needed. Only Draw is thread-safe.
class MemoryReservation {
 public:
  // `ledger` must outlive the reservation. With a null one, everything is granted.
  explicit MemoryReservation(MemoryLedger* ledger) : ledger_(ledger) {}
  MemoryReservation(const MemoryReservation&) = delete;
  MemoryReservation& operator=(const MemoryReservation&) = delete;
  ~MemoryReservation() { Set(0); }

  // Raises it to at least `bytes`, or is RESOURCE_EXHAUSTED.
  absl::Status Raise(size_t bytes, MemoryUse use);
  // Whatever the limit.
  void Set(size_t bytes);
  // Takes up to `bytes` out, to be allocated now. Returns how many of them it did not have.
  size_t Draw(size_t bytes);

 private:
  MemoryLedger* const ledger_;
  std::atomic<size_t> bytes_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_MEMORY_LEDGER_H_
