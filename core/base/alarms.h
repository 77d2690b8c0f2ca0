#ifndef PATHKEEPER_CORE_BASE_ALARMS_H_
#define PATHKEEPER_CORE_BASE_ALARMS_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

namespace pathkeeper {

// Runs short tasks at set times, on one thread of its own. Thread-safe.
class Alarms {
 public:
  using Clock = std::chrono::steady_clock;
  using Id = std::pair<Clock::time_point, uint64_t>;

  // `ring` must not block.
  Id Set(double seconds, std::function<void()> ring);
  // Returns whether that stopped it. If not, it has rung or is ringing.
  bool Cancel(const Id& id);

  // Waits for an alarm that is ringing. No other rings afterwards.
  void Stop() { thread_ = {}; }

 private:
  void Run(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::map<Id, std::function<void()>> alarms_;
  uint64_t count_ = 0;
  Clock::time_point wakes_at_;
  std::jthread thread_{[this](const std::stop_token& stop) { Run(stop); }};
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_ALARMS_H_
