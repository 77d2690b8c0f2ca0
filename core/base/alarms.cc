#include "pathkeeper/core/base/alarms.h"

#include <chrono>
#include <mutex>
#include <utility>

namespace pathkeeper {

Alarms::Id Alarms::Set(double seconds, std::function<void()> ring) {
  const Clock::time_point time =
      Clock::now() + std::chrono::ceil<Clock::duration>(std::chrono::duration<double>(seconds));
  const std::scoped_lock lock(mutex_);
  if (time < wakes_at_) {
    wakes_at_ = time;
    changed_.notify_one();
  }
  return alarms_.emplace(Id(time, ++count_), std::move(ring)).first->first;
}

bool Alarms::Cancel(const Id& id) {
  std::unique_lock lock(mutex_);
  const auto alarm = alarms_.extract(id);
  lock.unlock();  // Before its task is destroyed.
  return !alarm.empty();
}

void Alarms::Run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    const Clock::time_point next =
        alarms_.empty() ? Clock::now() + std::chrono::hours(1) : alarms_.begin()->first.first;
    if (next > Clock::now()) {
      wakes_at_ = next;
      changed_.wait_until(lock, stop, next, [&] { return wakes_at_ != next; });
      continue;
    }
    std::function<void()> ring = std::move(alarms_.extract(alarms_.begin()).mapped());
    lock.unlock();
    std::exchange(ring, nullptr)();
    lock.lock();
  }
}

}  // namespace pathkeeper
