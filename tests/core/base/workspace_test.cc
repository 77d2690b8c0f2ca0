#include "pathkeeper/core/base/workspace.h"

#include <memory>
#include <thread>

#include "gtest/gtest.h"

namespace pathkeeper {
namespace {

struct OtherUse;

TEST(ThreadWorkspaceTest, KeepsOneValueForEachTypeTagAndThread) {
  DropThreadWorkspaces();
  ThreadWorkspace<int>() = 7;
  EXPECT_EQ((ThreadWorkspace<int, OtherUse>()), 0);
  std::thread([] { EXPECT_EQ(ThreadWorkspace<int>()++, 0); }).join();
  EXPECT_EQ(ThreadWorkspace<int>(), 7);
}

TEST(ThreadWorkspaceTest, IsDestroyedByEachDropAndWhenItsThreadEnds) {
  const auto held = std::make_shared<int>();
  std::thread([&] {
    for (int round = 0; round < 2; ++round) {
      ThreadWorkspace<std::shared_ptr<int>>() = held;
      ThreadWorkspace<std::shared_ptr<int>, OtherUse>() = held;
      EXPECT_EQ(held.use_count(), 3);
      DropThreadWorkspaces();
      EXPECT_EQ(held.use_count(), 1);
    }
    ThreadWorkspace<std::shared_ptr<int>>() = held;
  }).join();
  EXPECT_EQ(held.use_count(), 1);
}

}  // namespace
}  // namespace pathkeeper
