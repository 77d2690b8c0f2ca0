#include <atomic>
#include <future>
#include <latch>
#include <mutex>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/base/alarms.h"
#include "pathkeeper/core/base/lane_pool.h"

namespace pathkeeper {
namespace {

TEST(ConcurrentLanePool, ALaneThatIsBlockedRunsNoMoreThanItsWidthAndHoldsUpNoOther) {
  std::latch both_running(2);
  std::latch released(1);
  std::atomic<int> started = 0;
  LanePool pool({.lane_width = 2, .max_threads = 8});
  for (int i = 0; i < 50; ++i) {
    pool.Post("busy", [&] {
      if (++started <= 2) both_running.count_down();
      released.wait();
    });
  }
  both_running.wait();
  std::promise<int> seen;
  pool.Post("other", [&] { seen.set_value(started); });
  EXPECT_EQ(seen.get_future().get(), 2);
  released.count_down();
  pool.Join();
  EXPECT_EQ(started, 50);
}

TEST(ConcurrentLanePool, WithTooFewThreadsTheLanesTakeTurns) {
  std::latch released(1);
  std::string order;
  LanePool pool({.lane_width = 1, .max_threads = 1});
  pool.Post([&] { released.wait(); });
  for (const char name : std::string("aaabbC")) {
    pool.Post(std::string(1, name), [&order, name] { order += name; });
  }
  released.count_down();
  pool.Join();
  EXPECT_EQ(order, "abCaba");
}

TEST(ConcurrentLanePool, JoinWaitsForTasksThatOtherTasksPost) {
  std::atomic<size_t> sum = 0;
  LanePool pool({.lane_width = 2, .max_threads = 4});
  for (int i = 0; i < 100; ++i) {
    const std::string name = std::to_string(i % 7);
    pool.Post(name, [&, name] {
      LanePool::Lane(pool, name, 3).ParallelFor(10, [&](size_t piece) { sum += piece; });
      pool.Post([&] { ++sum; });
    });
  }
  pool.Join();
  EXPECT_EQ(sum, 100 * (45 + 1));
}

TEST(ConcurrentAlarms, AnEarlyAlarmDoesNotWaitForALateOneAndACancelledOneNeverRings) {
  Alarms alarms;
  std::promise<void> rang;
  const Alarms::Id late = alarms.Set(3600, [] { ADD_FAILURE(); });
  const Alarms::Id early = alarms.Set(0.001, [&] { rang.set_value(); });
  rang.get_future().wait();
  EXPECT_FALSE(alarms.Cancel(early));
  EXPECT_TRUE(alarms.Cancel(late));
  alarms.Stop();
}

}  // namespace
}  // namespace pathkeeper
