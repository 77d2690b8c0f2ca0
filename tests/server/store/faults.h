#ifndef PATHKEEPER_TESTS_SERVER_STORE_FAULTS_H_
#define PATHKEEPER_TESTS_SERVER_STORE_FAULTS_H_

// What the in-memory journal and the in-memory etcd can be made to do with a write.

#include <deque>
#include <functional>
#include <future>
#include <mutex>
#include <optional>
#include <random>
#include <utility>

#include "absl/status/status.h"

#include "pathkeeper/core/base/doubt.h"

namespace pathkeeper {

// Carries a write out. It may be kept, and called late.
using Delivery = std::function<absl::Status()>;

// Runs in place of a write, and returns what the writer is told.
using Fault = std::function<absl::Status(const Delivery& deliver)>;

inline absl::Status NoAnswer() { return InDoubt(absl::UnavailableError("no answer")); }

inline absl::Status LoseRequest(const Delivery& /*deliver*/) { return NoAnswer(); }

inline absl::Status LoseAnswer(const Delivery& deliver) {
  deliver().IgnoreError();
  return NoAnswer();
}

inline absl::Status RefuseForSpace(const Delivery& /*deliver*/) {
  return absl::ResourceExhaustedError("no space");
}

// Holds one write until the test releases it.
class Blockage {
 public:
  Fault fault() {
    return [this, released = release_.get_future().share()](const Delivery& deliver) {
      arrival_.set_value();
      released.wait();
      return deliver();
    };
  }

  void AwaitArrival() { arrival_.get_future().wait(); }
  void Release() { release_.set_value(); }

 private:
  std::promise<void> arrival_;
  std::promise<void> release_;
};

// Chooses the fault of each write. Thread-safe.
class FaultPlan {
 public:
  // For the first write that has none yet.
  void Add(Fault fault) {
    const std::scoped_lock lock(mutex_);
    planned_.push_back(std::move(fault));
  }

  // From now on about one write in five is refused, is lost, loses its answer or arrives late.
  void StartRandom(unsigned seed) {
    const std::scoped_lock lock(mutex_);
    random_.emplace(seed);
  }

  // Also delivers what is late.
  void StopRandom() {
    std::unique_lock lock(mutex_);
    random_.reset();
    const std::deque<Delivery> late = std::exchange(late_, {});
    lock.unlock();
    for (const Delivery& deliver : late) deliver().IgnoreError();
  }

  absl::Status Run(const Delivery& deliver) {
    const Fault fault = Next(deliver);
    return fault ? fault(deliver) : deliver();
  }

 private:
  Fault Next(const Delivery& deliver) {
    const std::scoped_lock lock(mutex_);
    if (!planned_.empty()) return TakeFirst(planned_);
    if (!random_) return nullptr;
    switch ((*random_)() % 20) {
      case 0:
        return RefuseForSpace;
      case 1:
        return LoseRequest;
      case 2:
        return LoseAnswer;
      case 3:
        late_.push_back(deliver);
        return LoseRequest;
      default:
        if (late_.empty()) return nullptr;
        return [late = TakeFirst(late_)](const Delivery& own) {
          late().IgnoreError();
          return own();
        };
    }
  }

  template <typename T>
  static T TakeFirst(std::deque<T>& queue) {
    T first = std::move(queue.front());
    queue.pop_front();
    return first;
  }

  std::mutex mutex_;
  std::deque<Fault> planned_;
  std::optional<std::mt19937> random_;
  std::deque<Delivery> late_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SERVER_STORE_FAULTS_H_
