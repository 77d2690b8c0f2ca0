#ifndef PATHKEEPER_SERVER_CALLS_STALL_TIMER_H_
#define PATHKEEPER_SERVER_CALLS_STALL_TIMER_H_

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <utility>

#include "grpcpp/alarm.h"

namespace pathkeeper {

// Limits a wait for the caller. Either Stop returns true or `on_stall` runs, never both. Start and
// Stop take turns.
class StallTimer {
 public:
  void Start(double seconds, std::function<void()> on_stall) {
    settled_ = std::make_shared<std::atomic<bool>>(false);
    alarm_ = std::make_unique<grpc::Alarm>();
    const std::chrono::duration<double> wait(seconds);
    alarm_->Set(
        std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::milliseconds>(wait),
        [settled = settled_, on_stall = std::move(on_stall)](bool expired) {
          if (expired && !settled->exchange(true)) on_stall();
        });
  }

  // Also true if it was not started.
  bool Stop() {
    const bool in_time = !settled_ || !std::exchange(settled_, nullptr)->exchange(true);
    alarm_.reset();
    return in_time;
  }

 private:
  std::shared_ptr<std::atomic<bool>> settled_;
  std::unique_ptr<grpc::Alarm> alarm_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_STALL_TIMER_H_
