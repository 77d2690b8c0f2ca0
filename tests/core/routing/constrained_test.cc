#include "pathkeeper/core/routing/constrained.h"

#include <algorithm>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "scenario.h"

#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

struct Listed {
  std::vector<Path> paths;
  ConstrainedAnswer answer;
};

absl::StatusOr<Listed> List(const GraphView& graph, const RankingQuery& query,
                            const Constraints& constraints, const ConstrainedOptions& options = {},
                            Budget budget = {}) {
  Listed listed;
  const auto keep = [&](const Path& path) {
    listed.paths.push_back(path);
    return true;
  };
  PK_ASSIGN_OR_RETURN(listed.answer,
                      FindConstrainedPaths(graph, query, constraints, options, budget, keep));
  return listed;
}

// Runs the query under a random choice of bounds and tie-break, and returns what it listed.
void CompareWithEnumeration(Scenario& s, size_t k, std::vector<NodeIndex> waypoints,
                            Listed& listed) {
  const Digraph hops = CopyGraph(s.view(), [](NodeIndex, const Arc&) { return 1; });
  const Digraph delay = s.OtherMetric(6);
  const Digraph ties = s.OtherSignedMetric(3);
  const auto legs = static_cast<Weight>(1 + waypoints.size());
  Constraints constraints{.waypoints = std::move(waypoints)};
  if (s.random.Chance(0.5))
    constraints.bounds.push_back({hops.view(), s.random.Between(0, 5 * legs)});
  if (s.random.Chance(0.6)) {
    constraints.bounds.push_back({delay.view(), s.unit * s.random.Between(-1, 14 * legs)});
  }
  if (s.random.Chance(0.5)) constraints.tie_break = ties.view();
  RankingQuery query{.source = s.source, .target = s.target, .k = k};
  if (s.random.Chance(0.2)) query.max_weight = s.unit * s.random.Between(-2, 9 * legs);

  std::vector<Rank> expected;
  for (const Path& route : AllRoutes(s.view(), s.source, s.target, constraints)) {
    if (route.weight > query.max_weight || expected.size() == k) break;
    expected.push_back(RankOf(s.view(), constraints, route));
  }
  ASSERT_OK_AND_ASSIGN(listed, List(s.view(), query, constraints));
  std::vector<Rank> ranks;
  for (const Path& path : listed.paths) {
    ASSERT_TRUE(IsWalk(s.view(), s.source, s.target, path));
    ASSERT_TRUE(IsWithinBounds(constraints, path));
    ranks.push_back(RankOf(s.view(), constraints, path));
  }
  ASSERT_EQ(ranks, expected);
}

TEST(ConstrainedPaths, ListsWhatEnumerationDoesUnderBoundsAndTieBreaks) {
  size_t full_listings = 0;
  for (uint64_t seed = 0; seed < 8000; ++seed) {
    Scenario s(seed, {.min_nodes = 4, .max_nodes = 8, .max_links_per_node = 3});
    const size_t k = 1 + s.random.Below(12);
    Listed listed;
    ASSERT_NO_FATAL_FAILURE(CompareWithEnumeration(s, k, {}, listed)) << s.Describe();
    for (const Path& path : listed.paths) {
      ASSERT_TRUE(IsSimplePath(s.view(), s.source, s.target, path)) << s.Describe();
    }
    ASSERT_EQ(std::set(listed.paths.begin(), listed.paths.end()).size(), listed.paths.size());
    full_listings += size_t{k > 1 && listed.paths.size() == k};
  }
  EXPECT_GT(full_listings, 300);
}

TEST(ConstrainedPaths, PassesWaypointsInOrderAndSaysWhenLegsOverlap) {
  size_t overlapping = 0;
  for (uint64_t seed = 0; seed < 3000; ++seed) {
    Scenario s(seed, {.min_nodes = 3, .max_nodes = 6});
    std::vector<NodeIndex> waypoints(1 + s.random.Below(3));
    for (NodeIndex& node : waypoints) node = s.random.Below(s.graph.node_count());
    Listed listed;
    ASSERT_NO_FATAL_FAILURE(CompareWithEnumeration(s, 1, waypoints, listed)) << s.Describe();
    if (listed.paths.empty()) continue;
    const Path& route = listed.paths.front();
    std::vector<NodeIndex> nodes = {s.source};
    for (const ArcId arc : route.arcs) nodes.push_back(s.view().head(arc));
    auto place = nodes.begin();
    for (const NodeIndex waypoint : waypoints) place = std::find(place, nodes.end(), waypoint);
    ASSERT_NE(place, nodes.end()) << s.Describe();
    ASSERT_EQ(listed.answer.legs_overlap, !IsSimplePath(s.view(), s.source, s.target, route));
    overlapping += size_t{listed.answer.legs_overlap};
  }
  EXPECT_GT(overlapping, 300);
}

TEST(ConstrainedPaths, BreaksATieExactlyAtTheLargestWeights) {
  constexpr Weight kHuge = kMaxPathWeight - 1;
  const auto parallel = [](Weight a, Weight b, Weight c) {
    return Digraph(2, std::vector<WeightedLink>{{0, 1, a}, {0, 1, b}, {0, 1, c}});
  };
  const Digraph graph = parallel(kHuge, kHuge, kHuge - 1);
  const Digraph ties = parallel(kHuge, kHuge - 1, kHuge);
  ASSERT_OK_AND_ASSIGN(const Listed listed, List(graph.view(), {.source = 0, .target = 1, .k = 2},
                                                 {.tie_break = ties.view()}));
  EXPECT_EQ(listed.paths, (std::vector<Path>{{kHuge - 1, {4}}, {kHuge, {2}}}));
  EXPECT_EQ(listed.answer.algorithm, kLabelSetting);
}

TEST(ConstrainedPaths, GoesOnWhenDeviationsLookLighterThanTheBestPath) {
  // Both ways to node 2 promise a total of 1, but only over the link that is too slow.
  const auto network = [](Weight direct, Weight slow, Weight fast) {
    return Digraph(
        4, std::vector<WeightedLink>{
               {0, 1, 0}, {1, 3, direct}, {0, 2, 0}, {1, 2, 0}, {2, 3, slow}, {2, 3, fast}});
  };
  const Digraph graph = network(10, 1, 20);
  const Digraph delay = network(1, 9, 1);
  ASSERT_OK_AND_ASSIGN(const Listed listed, List(graph.view(), {.source = 0, .target = 3, .k = 5},
                                                 {.bounds = {{delay.view(), 5}}}));
  EXPECT_EQ(WeightsOf(listed.paths), (std::vector<Weight>{10, 20, 20}));
}

TEST(ConstrainedPaths, StopsWhenTheSinkHasEnough) {
  const Digraph grid = UnitGrid(4);
  Budget budget;
  int calls = 0;
  EXPECT_OK(FindConstrainedPaths(grid.view(), {.source = 0, .target = 15, .k = 10},
                                 {.tie_break = grid.view()}, {}, budget,
                                 [&](const Path&) { return ++calls < 3; }));
  EXPECT_EQ(calls, 3);
}

TEST(ConstrainedPaths, RefusesContradictoryRequests) {
  const Digraph grid = UnitGrid(3);
  const GraphView view = grid.view();
  const RankingQuery query{.source = 0, .target = 8, .k = 2};
  EXPECT_THAT(List(view, query, {.waypoints = {4}}),
              Fails(StatusCode::kInvalidArgument, "single route"));
  EXPECT_THAT(List(view, query, {.tie_break = view}, {.ranking = {.walks = true}}),
              Fails(StatusCode::kInvalidArgument, "walks"));
  EXPECT_THAT(List(view, query, {.bounds = {{view, 4}}}, {.ranking = {.algorithm = "yen"}}),
              Fails(StatusCode::kFailedPrecondition, "label-setting"));
}

TEST(ConstrainedPaths, RefusesANegativeTwoWayLinkUnderABound) {
  const Digraph graph(2, std::vector<WeightedLink>{{0, 1, -1, -1, true}});
  const Digraph hops(2, std::vector<WeightedLink>{{0, 1, 1, 1, true}});
  EXPECT_TRUE(IsNegativeTwoWayError(
      List(graph.view(), {.source = 0, .target = 1}, {.bounds = {{hops.view(), 1}}}).status()));
}

TEST(ConstrainedPaths, RefusesARouteWhoseWeightWouldOverflow) {
  const Digraph graph(2, std::vector<WeightedLink>{{0, 1, kMaxPathWeight, kMaxPathWeight, true}});
  Constraints constraints{.waypoints = {1, 0, 1, 0, 1, 0, 1, 0}};
  const RankingQuery query{.source = 0, .target = 1};
  EXPECT_THAT(List(graph.view(), query, constraints), Fails(StatusCode::kOutOfRange, "waypoints"));
  constraints.tie_break = graph.view();
  EXPECT_THAT(List(graph.view(), query, constraints), Fails(StatusCode::kOutOfRange, "waypoints"));
}

TEST(ConstrainedPaths, StopsAtItsLimitsAndItsBudget) {
  const Digraph grid = UnitGrid(30);
  const GraphView view = grid.view();
  const RankingQuery query{.source = 0, .target = 899};
  const Constraints constraints{.tie_break = view, .waypoints = {29, 870}};
  EXPECT_THAT(List(view, query, constraints, {.max_labels = 100}),
              Fails(StatusCode::kResourceExhausted, "100 partial routes"));
  EXPECT_THAT(List(view, query, constraints, {.max_waypoints = 1}),
              Fails(StatusCode::kResourceExhausted, "1 waypoints"));
  EXPECT_THAT(List(view, query, {.tie_break = view}, {}, Budget({.max_bytes = 1000})),
              Fails(StatusCode::kResourceExhausted, "memory"));
  EXPECT_THAT(List(view, query, constraints, {}, SpentBudget()),
              Fails(StatusCode::kDeadlineExceeded, ""));
}

}  // namespace
}  // namespace pathkeeper
