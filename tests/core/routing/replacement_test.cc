#include "pathkeeper/core/routing/replacement.h"

#include <algorithm>
#include <vector>

#include "gtest/gtest.h"
#include "scenario.h"

#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

TEST(ReplacementPaths, EqualEnumerationWithoutEachLink) {
  size_t detours = 0;
  for (uint64_t seed = 0; seed < 12000; ++seed) {
    Scenario s(seed, {.min_nodes = 4,
                      .max_nodes = 12,
                      .max_links_per_node = 2,
                      .max_weight = seed % 3 == 0 ? 1 : 9});
    const std::vector<Path> all = AllSimplePaths(s.view(), s.source, s.target);
    Budget budget;
    ASSERT_OK_AND_ASSIGN(const Replacements answer,
                         FindReplacementPaths(s.view(), s.source, s.target, nullptr, budget));
    ASSERT_EQ(answer.best.has_value(), !all.empty()) << s.Describe();
    if (all.empty()) continue;
    ASSERT_TRUE(IsSimplePath(s.view(), s.source, s.target, *answer.best)) << s.Describe();
    ASSERT_EQ(answer.best->weight, all.front().weight) << s.Describe();
    ASSERT_EQ(answer.detours.size(), answer.best->arcs.size());
    for (size_t i = 0; i < answer.detours.size(); ++i) {
      const auto survives = [&](const Path& path) {
        return !UsesLink(path, LinkOf(answer.best->arcs[i]));
      };
      const auto expected = std::find_if(all.begin(), all.end(), survives);
      ASSERT_EQ(answer.detours[i].has_value(), expected != all.end()) << s.Describe();
      if (expected == all.end()) continue;
      ASSERT_TRUE(IsSimplePath(s.view(), s.source, s.target, *answer.detours[i])) << s.Describe();
      ASSERT_TRUE(survives(*answer.detours[i])) << s.Describe();
      ASSERT_EQ(answer.detours[i]->weight, expected->weight) << s.Describe();
      ++detours;
    }
  }
  EXPECT_GT(detours, 1000);
}

TEST(ReplacementPaths, ObeyTheDeadline) {
  const Digraph grid = UnitGrid(3);
  Budget budget = SpentBudget();
  EXPECT_THAT(FindReplacementPaths(grid.view(), 0, 8, nullptr, budget),
              Fails(absl::StatusCode::kDeadlineExceeded, ""));
}

}  // namespace
}  // namespace pathkeeper
