#include "pathkeeper/core/search/derived_cache.h"

#include <atomic>
#include <latch>
#include <new>
#include <thread>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

TEST(DerivedCache, DerivesOnceForAllThreadsAndLetsAWaiterGiveUp) {
  DerivedCache cache;
  std::atomic<int> derivations = 0;
  std::latch started(1);
  std::latch may_finish(1);
  const auto derive = [&]() -> absl::StatusOr<int> {
    if (++derivations == 1) started.count_down();
    may_finish.wait();
    return 7;
  };
  std::vector<std::thread> threads(4);
  for (std::thread& thread : threads) {
    thread = std::thread([&] {
      Budget budget;
      EXPECT_EQ(**cache.FindOrDerive<int>(derive, budget), 7);
    });
  }
  started.wait();
  Budget late({.deadline = Budget::Clock::now()});
  EXPECT_THAT(cache.FindOrDerive<int>(derive, late),
              Fails(absl::StatusCode::kDeadlineExceeded, ""));
  may_finish.count_down();
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(derivations, 1);
}

TEST(DerivedCache, KeepsNothingOfADerivationThatThrows) {
  DerivedCache cache;
  Budget budget;
  const auto run_out = []() -> absl::StatusOr<int> { throw std::bad_alloc(); };
  EXPECT_THROW(cache.FindOrDerive<int>(run_out, budget).IgnoreError(), std::bad_alloc);
  EXPECT_EQ(cache.Find<int>(), nullptr);
  EXPECT_EQ(**cache.FindOrDerive<int>([] { return absl::StatusOr<int>(7); }, budget), 7);
}

}  // namespace
}  // namespace pathkeeper
