#include "pathkeeper/core/routing/split_demand.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "gtest/gtest.h"
#include "scenario.h"

#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

absl::StatusOr<Split> SplitOver(const GraphView& graph, NodeIndex source, NodeIndex target,
                                Bandwidth demand, const std::vector<Bandwidth>& capacities,
                                const SplitOptions& options = {}, Budget budget = {}) {
  return SplitDemand(
      graph, source, target, demand, [&](LinkIndex link) { return capacities[link]; }, options,
      budget);
}

// Tries every way to put whole units on simple paths. Returns the least shortfall, then weight.
std::pair<Bandwidth, Weight> BestSplit(const std::vector<Path>& paths, Bandwidth demand,
                                       std::vector<Bandwidth> room) {
  std::pair<Bandwidth, Weight> best = {demand, 0};
  const std::function<void(size_t, Bandwidth, Weight)> place = [&](size_t first, Bandwidth left,
                                                                   Weight weight) {
    best = std::min(best, {left, weight});
    for (size_t i = first; left > 0 && i < paths.size(); ++i) {
      bool fits = true;
      for (const ArcId arc : paths[i].arcs) fits &= --room[LinkOf(arc)] >= 0;
      if (fits) place(i, left - 1, weight + paths[i].weight);
      for (const ArcId arc : paths[i].arcs) ++room[LinkOf(arc)];
    }
  };
  place(0, demand, 0);
  return best;
}

TEST(SplitDemand, EqualsEnumerationAndOverloadsNoLink) {
  size_t true_splits = 0;
  for (uint64_t seed = 0; seed < 4000; ++seed) {
    Scenario s(seed,
               {.min_nodes = 4, .max_links_per_node = 3, .max_weight = seed % 3 == 0 ? 1 : 9});
    std::vector<Bandwidth> room(s.graph.link_count());
    for (Bandwidth& capacity : room) capacity = s.random.Between(0, 3);
    const Bandwidth demand = s.random.Between(1, 5);
    const auto expected = BestSplit(AllSimplePaths(s.view(), s.source, s.target), demand, room);
    ASSERT_OK_AND_ASSIGN(const Split split, SplitOver(s.view(), s.source, s.target, demand, room));

    std::pair<Bandwidth, Weight> found = {demand, 0};
    for (size_t i = 0; i < split.paths.size(); ++i) {
      const auto& [path, share] = split.paths[i];
      ASSERT_TRUE(IsSimplePath(s.view(), s.source, s.target, path)) << s.Describe();
      ASSERT_TRUE(share > 0 && (i == 0 || split.paths[i - 1].path < path)) << s.Describe();
      for (const ArcId arc : path.arcs) ASSERT_GE(room[LinkOf(arc)] -= share, 0) << s.Describe();
      found = {found.first - share, found.second + share * path.weight};
    }
    ASSERT_EQ(found, expected) << s.Describe();
    ASSERT_EQ(split.carried, demand - expected.first);
    true_splits += size_t{split.paths.size() > 1};
  }
  EXPECT_GT(true_splits, 500);
}

TEST(SplitDemand, CarriesTheLargestBandwidthOverTheHeaviestLinks) {
  constexpr Bandwidth kMost = std::numeric_limits<Bandwidth>::max();
  const Digraph graph(2, std::vector<WeightedLink>{{0, 1, kMaxPathWeight}, {0, 1, 1}});
  ASSERT_OK_AND_ASSIGN(const Split split, SplitOver(graph.view(), 0, 1, kMost, {kMost, kMost - 7}));
  EXPECT_EQ(split.carried, kMost);
  ASSERT_EQ(split.paths.size(), 2);
  EXPECT_EQ(split.paths[1].share, 7);
}

TEST(SplitDemand, RefusesNoDemandAndStopsAtItsLimits) {
  const Digraph grid = UnitGrid(2);
  const std::vector<Bandwidth> ones(4, 1);
  EXPECT_THAT(SplitOver(grid.view(), 0, 3, 0, ones),
              Fails(absl::StatusCode::kInvalidArgument, "above 0"));
  EXPECT_THAT(SplitOver(grid.view(), 0, 3, 2, ones, {.max_searches = 1}),
              Fails(absl::StatusCode::kResourceExhausted, "limit of 1 "));
  EXPECT_THAT(SplitOver(grid.view(), 0, 3, 2, ones, {}, SpentBudget()),
              Fails(absl::StatusCode::kDeadlineExceeded, ""));
}

}  // namespace
}  // namespace pathkeeper
