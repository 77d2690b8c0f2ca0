#include "pathkeeper/server/calls/memory.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/server/observe/process.h"

namespace pathkeeper {
namespace {

constexpr size_t kLargeGrant = size_t{4} << 20;

// Says yes at most once in each period.
class Interval {
 public:
  using Clock = std::chrono::steady_clock;

  explicit constexpr Interval(Clock::duration period) : period_(period) {}

  bool Due() {
    const Clock::time_point now = Clock::now();
    Clock::time_point due = due_;
    return now >= due && due_.compare_exchange_strong(due, now + period_);
  }

 private:
  const Clock::duration period_;
  std::atomic<Clock::time_point> due_ = Clock::time_point::min();
};

// Reading the resident size takes microseconds, and trimming the heap milliseconds, which is too
// long for each small request.
Interval measuring(std::chrono::milliseconds(10));
Interval trimming(std::chrono::milliseconds(100));
std::atomic<size_t> estimate = 0;  // As last measured, plus what was admitted since.

std::mutex grants_mutex;
size_t granted = 0;        // The large grants of running tasks.
size_t before_grants = 0;  // The resident size without them.
thread_local bool in_task = false;
thread_local size_t own_grant = 0;

// These two require grants_mutex.
size_t Measure() {
  const size_t resident = ReadProcessMemory().resident_bytes;
  before_grants = granted == 0 ? resident : std::min(before_grants, resident);
  return estimate = std::max(resident, before_grants + granted);
}

void SettleOwnGrant() {
  granted -= own_grant;
  before_grants += std::exchange(own_grant, 0);  // Measure takes off what was not used.
}

}  // namespace

size_t EstimateMemoryInUse() {
  if (!measuring.Due()) return estimate;
  const std::scoped_lock lock(grants_mutex);
  return Measure();
}

absl::Status AdmitProcessMemory(size_t bytes, size_t limit, size_t percent) {
  const size_t ceiling = limit / 100 * percent;
  const bool large = bytes >= kLargeGrant;
  if (!large && EstimateMemoryInUse() + bytes <= ceiling) {
    estimate += bytes;
    return absl::OkStatus();
  }
  std::unique_lock lock(grants_mutex);
  SettleOwnGrant();
  size_t used = Measure();
  if (used + bytes > ceiling && bytes <= ceiling && (trimming.Due() || (large && in_task))) {
    lock.unlock();
    ReleaseFreeMemory();
    lock.lock();
    used = Measure();
  }
  if (used + bytes <= ceiling) {
    estimate += bytes;
    if (large && in_task) granted += own_grant = bytes;
    return absl::OkStatus();
  }
  return absl::ResourceExhaustedError(absl::StrCat(
      "this needs about ", (bytes >> 20) + 1, " MiB, and the server uses ", used >> 20, " of the ",
      limit >> 20, " MiB set by --max-memory; ",
      percent == 100
          ? "drop graphs or trees"
          : absl::StrCat("calls in progress may fill ", percent, "%, so try again later"),
      ", or raise it"));
}

void RunHoldingGrants(const std::function<void()>& task) {
  in_task = true;
  task();
  in_task = false;
  if (own_grant == 0) return;
  const std::scoped_lock lock(grants_mutex);
  SettleOwnGrant();
  Measure();
}

}  // namespace pathkeeper
