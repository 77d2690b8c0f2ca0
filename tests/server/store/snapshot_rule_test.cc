#include "pathkeeper/server/store/snapshot_rule.h"

#include <chrono>
#include <cstdint>

#include "gtest/gtest.h"

namespace pathkeeper {
namespace {

constexpr std::chrono::milliseconds kJustNow{999};
constexpr std::chrono::milliseconds kEarlier{1000};

TEST(SnapshotRule, WaitsForTheSizeAndForTwiceTheLastSnapshot) {
  const SnapshotRule rule{.after_bytes = 100};
  EXPECT_FALSE(rule.IsDue(99, 10, kEarlier));
  EXPECT_TRUE(rule.IsDue(100, 10, kEarlier));
  EXPECT_TRUE(rule.IsDue(100, 10, kJustNow));
  EXPECT_FALSE(rule.IsDue(599, 300, kEarlier));
  EXPECT_TRUE(rule.IsDue(600, 300, kEarlier));
}

TEST(SnapshotRule, LetsALogInARushGrowFurtherButNotWithoutBound) {
  const SnapshotRule rule{.after_bytes = 100, .stretch_in_a_rush = 16};
  EXPECT_FALSE(rule.IsDue(1599, 10, kJustNow));
  EXPECT_TRUE(rule.IsDue(1600, 10, kJustNow));
  EXPECT_TRUE(rule.IsDue(100, 10, kEarlier));
  EXPECT_FALSE((SnapshotRule{SIZE_MAX / 16 + 1, 16}.IsDue(1600, 10, kJustNow)));
}

}  // namespace
}  // namespace pathkeeper
