#include "pathkeeper/core/dynamic/repair.h"

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// Reprices, closes and opens up to `most` arcs, and now and then drains or restores a node.
GraphDelta ChangeAtRandom(Digraph& digraph, uint32_t most, Weight max_weight, Random& random) {
  GraphDelta delta;
  std::set<ArcId> changed;
  for (uint32_t left = 1 + random.Below(most); left > 0; --left) {
    const NodeIndex tail = random.Below(digraph.node_count());
    const std::span<const Arc> arcs = digraph.view().Out(tail);
    if (arcs.empty()) continue;
    const Arc arc = arcs[random.Below(arcs.size())];
    const Weight after = random.Chance(0.2) ? kInfinity : random.Between(0, max_weight);
    if (after == arc.weight || !changed.insert(arc.id).second) continue;
    delta.arcs.push_back({tail, arc.neighbor, arc.id, digraph.SetWeight(arc.id, after), after});
  }
  if (random.Chance(0.2)) {
    delta.nodes.push_back(random.Below(digraph.node_count()));
    digraph.SetRelays(delta.nodes.back(), random.Chance(0.8));
  }
  return delta;
}

// A node may give up a parent that still ties only if that parent now hangs below it.
testing::AssertionResult KeptParents(const TreeInGraph& now, const std::vector<ArcId>& before) {
  for (NodeIndex node = 0; node < before.size(); ++node) {
    const ArcId old = before[node];
    if (old == kNoArc || old == now.tree.parent[node]) continue;
    NodeIndex at = now.graph.tail(old);
    if (!now.IsTight(at, now.graph.weight(old), node)) continue;
    while (at != node && at != now.tree.root) at = now.graph.tail(now.tree.parent[at]);
    if (at != node) return testing::AssertionFailure() << "node " << node << " flapped";
  }
  return testing::AssertionSuccess();
}

std::vector<NextHop> HopsByEnumeration(const Digraph& digraph, const TreeInGraph& in,
                                       NodeIndex node) {
  const GraphView graph = digraph.view();
  const NodeIndex root = in.tree.root;
  const std::vector<Path> paths =
      in.graph.reversed() ? AllSimplePaths(graph, node, root) : AllSimplePaths(graph, root, node);
  std::set<NextHop> hops;
  for (const Path& path : paths) {
    if (path.weight != paths.front().weight) break;
    const auto to_router = std::find_if(path.arcs.begin(), path.arcs.end(),
                                        [&](ArcId arc) { return !in.IsLan(graph.head(arc)); });
    if (to_router != path.arcs.end()) hops.insert({path.arcs.front(), graph.head(*to_router)});
  }
  return {hops.begin(), hops.end()};
}

std::vector<uint8_t> RandomLans(const GraphView& graph, Random& random) {
  std::vector<uint8_t> is_lan(graph.node_count());
  const double share = graph.node_count() < 10 ? 0.35 : 0.03;
  for (uint8_t& flag : is_lan) flag = random.Chance(share) ? 1 : 0;
  return is_lan;
}

std::vector<NextHop> ListOf(const NextHops& hops, NodeIndex node) {
  return {hops.Of(node).begin(), hops.Of(node).end()};
}

// Follows one tree and its next hops through random changes, and calls `check` after each.
template <typename Check>
void FollowChanges(const RepairAlgorithm& algorithm, const GraphRecipe& recipe, int batches,
                   Random& random, Check check) {
  Digraph digraph = RandomGraph(recipe, random);
  const std::vector<uint8_t> is_lan = RandomLans(digraph.view(), random);
  const bool reverse = random.Chance(0.5);
  const auto view = [&] { return reverse ? digraph.view().Reversed() : digraph.view(); };
  ShortestPathTree tree(random.Below(digraph.node_count()), digraph.node_count());
  NextHops hops;
  Budget budget;
  ASSERT_OK(RecomputeTree(view(), {}, budget, tree));
  ASSERT_OK(hops.Compute({view(), tree, is_lan}, budget));
  std::vector<NodeIndex> touched;
  bool recomputed = false;
  for (int batch = 0; batch < batches; ++batch) {
    const ShortestPathTree borrowed = tree;
    const std::vector<ArcId> before(tree.parent.begin(), tree.parent.end());
    const GraphDelta delta = ChangeAtRandom(digraph, 6, recipe.max_weight, random);
    ASSERT_OK_AND_ASSIGN(
        const RepairOutcome outcome,
        RepairTree(view(), delta, {.algorithm = &algorithm, .touched = &touched}, budget, tree));
    const TreeInGraph in{view(), tree, is_lan};
    ASSERT_OK(VerifyTree(in.graph, tree));
    ASSERT_TRUE(KeptParents(in, before));
    ASSERT_TRUE(std::equal(before.begin(), before.end(), borrowed.parent.begin()));

    recomputed |= outcome.recomputed;
    if (random.Chance(0.3)) continue;  // The next hops catch up on several repairs at once.
    ASSERT_OK(recomputed ? hops.Compute(in, budget) : hops.Update(in, touched, budget));
    touched.clear();
    recomputed = false;
    check(digraph, in, hops);
    if (testing::Test::HasFailure()) return;
  }
}

class RepairTest : public testing::TestWithParam<std::string> {
 protected:
  static const RepairAlgorithm& algorithm() { return **FindRepairAlgorithm(GetParam()); }
};

TEST_P(RepairTest, DistancesAndNextHopsEqualExhaustiveSearch) {
  Random random(1);
  for (int round = 0; round < 6000 && !HasFailure(); ++round) {
    FollowChanges(algorithm(), {.max_weight = 1 + round % 3}, 10, random,
                  [](const Digraph& digraph, const TreeInGraph& in, const NextHops& hops) {
                    ASSERT_EQ(std::vector(in.tree.distance.begin(), in.tree.distance.end()),
                              SimplePathDistances(in.graph, in.tree.root));
                    for (NodeIndex node = 0; node < digraph.node_count(); ++node) {
                      ASSERT_EQ(ListOf(hops, node), HopsByEnumeration(digraph, in, node))
                          << node << " under " << in.tree.root << " in " << Describe(in.graph);
                    }
                  });
  }
}

TEST_P(RepairTest, LargerTreesStayOptimalAndTheirNextHopsFresh) {
  Random random(2);
  for (int round = 0; round < 60 && !HasFailure(); ++round) {
    const GraphRecipe recipe{.min_nodes = 50,
                             .max_nodes = 200,
                             .max_links_per_node = 4,
                             .max_weight = round % 2 == 0 ? 3 : 100};
    FollowChanges(algorithm(), recipe, 60, random,
                  [](const Digraph& digraph, const TreeInGraph& in, const NextHops& hops) {
                    NextHops fresh;
                    Budget budget;
                    ASSERT_OK(fresh.Compute(in, budget));
                    for (NodeIndex node = 0; node < digraph.node_count(); ++node) {
                      ASSERT_EQ(ListOf(hops, node), ListOf(fresh, node));
                    }
                  });
  }
}

INSTANTIATE_TEST_SUITE_P(, RepairTest, testing::Values("auto", "ferber-moura"));

// Nearly every arc ties, and some cycles have a negative arc.
Digraph TangleOfTies(Random& random) {
  const NodeIndex columns = 2 + random.Below(3);
  const NodeIndex nodes = 3 * columns;
  std::vector<Weight> height(nodes);
  const bool tilted = random.Chance(0.2);
  for (Weight& each : height) each = tilted ? random.Between(0, 2) : 0;
  const double two_way = tilted ? 0 : 0.25 * random.Below(5);
  std::vector<WeightedLink> links;
  const auto join = [&](NodeIndex a, NodeIndex b) {
    if (random.Chance(0.5)) std::swap(a, b);
    const Weight weight = height[b] - height[a] + (random.Chance(0.1) ? 1 : 0);
    links.push_back({a, b, weight, 0, random.Chance(two_way)});
  };
  for (NodeIndex node = 0; node < nodes; ++node) {
    if ((node + 1) % columns != 0) join(node, node + 1);
    if (node + columns < nodes) join(node, node + columns);
    if (random.Chance(0.9 - 0.8 * two_way)) join(node, random.Below(nodes));
  }
  Digraph digraph(nodes, links);
  if (random.Chance(0.2)) digraph.SetRelays(random.Below(nodes), false);
  return digraph;
}

TEST(NextHops, EqualExhaustiveSearchWhereZeroCyclesJoinRoutersAndLans) {
  Random random(3);
  for (int round = 0; round < 2500; ++round) {
    const Digraph digraph = TangleOfTies(random);
    std::vector<uint8_t> is_lan(digraph.node_count());
    for (uint8_t& flag : is_lan) flag = random.Chance(0.4 + 0.15 * (round % 4)) ? 1 : 0;
    for (const GraphView& graph : {digraph.view(), digraph.view().Reversed()}) {
      Budget budget;
      ASSERT_OK_AND_ASSIGN(const TreeAnswer answer,
                           FindTree(graph, random.Below(graph.node_count()), {}, budget));
      const TreeInGraph in{graph, answer.tree, is_lan};
      NextHops hops;
      ASSERT_OK(hops.Compute(in, budget));
      for (NodeIndex node = 0; node < digraph.node_count(); ++node) {
        ASSERT_EQ(ListOf(hops, node), HopsByEnumeration(digraph, in, node))
            << node << " under " << in.tree.root << " in " << Describe(graph);
      }
    }
  }
}

TEST(NextHops, EqualExhaustiveSearchBehindNegativeTwoWayLinks) {
  Random random(4);
  int compared = 0;
  for (int round = 0; round < 3000; ++round) {
    const Digraph digraph =
        RandomGraph({.min_weight = -1, .max_weight = 3, .two_way = 0.8, .asymmetric = 0}, random);
    const std::vector<uint8_t> is_lan = RandomLans(digraph.view(), random);
    Budget budget;
    const absl::StatusOr<TreeAnswer> answer = FindTree(digraph.view(), 0, {}, budget);
    if (!answer.ok() || !digraph.view().has_negative_arcs()) continue;
    const TreeInGraph in{digraph.view(), answer->tree, is_lan};
    NextHops hops;
    ASSERT_OK(hops.Compute(in, budget));
    for (NodeIndex node = 0; node < digraph.node_count(); ++node) {
      ASSERT_EQ(ListOf(hops, node), HopsByEnumeration(digraph, in, node)) << Describe(in.graph);
    }
    ++compared;
  }
  EXPECT_GT(compared, 300);
}

TEST(Repair, RecomputingObeysTheBudgetAndThenLeavesTheTreeAsItWas) {
  const Digraph digraph(3, std::vector<WeightedLink>{{0, 1, 1}, {1, 2, 2}});
  for (ShortestPathTree tree : {ShortestPathTree(), ShortestPathTree(0, 3)}) {
    tree.root = 0;
    const std::vector<Weight> before(tree.distance.begin(), tree.distance.end());
    Budget late({.deadline = Budget::Clock::now()});
    EXPECT_THAT(RecomputeTree(digraph.view(), {}, late, tree),
                Fails(absl::StatusCode::kDeadlineExceeded, ""));
    EXPECT_TRUE(std::ranges::equal(tree.distance, before));
  }
}

TEST(Repair, RecomputesUnderNegativeCostsInTheTreesOwnMemory) {
  Digraph digraph(3, std::vector<WeightedLink>{{0, 1, 1}, {1, 2, 2}, {0, 2, 2}});
  ShortestPathTree tree(0, 3);
  Budget budget;
  ASSERT_OK(RecomputeTree(digraph.view(), {}, budget, tree));
  const std::pair memory(tree.distance.data(), tree.parent.data());
  digraph.SetWeight(ForwardArc(1), -2);
  DerivedCache cache;
  for (DerivedCache* const given : {&cache, static_cast<DerivedCache*>(nullptr)}) {
    ASSERT_OK(RecomputeTree(digraph.view(), {.cache = given}, budget, tree));
    EXPECT_TRUE(std::ranges::equal(tree.distance, std::vector<Weight>{0, 1, -1}));
    EXPECT_EQ(std::pair(tree.distance.data(), tree.parent.data()), memory);
  }
}

TEST(Repair, TouchesOnlyTheSubtreeBelowAChange) {
  std::vector<WeightedLink> chain;
  for (NodeIndex node = 1; node < 1000; ++node) chain.push_back({node - 1, node, 5, 5, true});
  Digraph digraph(1000, chain);
  ShortestPathTree tree(0, 1000);
  Budget budget;
  ASSERT_OK(RecomputeTree(digraph.view(), {}, budget, tree));
  const GraphDelta delta{{{989, 990, ForwardArc(989), digraph.SetWeight(ForwardArc(989), 7), 7}}};
  ASSERT_OK_AND_ASSIGN(const RepairOutcome outcome,
                       RepairTree(digraph.view(), delta, {}, budget, tree));
  EXPECT_EQ(outcome.nodes_touched, 10);
  EXPECT_FALSE(outcome.recomputed);
  EXPECT_EQ(tree.distance[999], 999 * 5 + 2);
}

TEST(Repair, EntersAZeroCycleAtTheNodeThatLostItsParent) {
  // 1 hangs on link 0 and 2 hangs on 1. When link 0 fails, either can be entered at weight 5.
  for (const bool swap : {false, true}) {
    Digraph digraph(
        3, std::vector<WeightedLink>{
               {0, 1, 1}, {1, 2, 0, 0, true}, {0, swap ? 1U : 2U, 5}, {0, swap ? 2U : 1U, 5}});
    ShortestPathTree tree(0, 3);
    Budget budget;
    ASSERT_OK(RecomputeTree(digraph.view(), {}, budget, tree));
    const GraphDelta delta{{{0, 1, 0, digraph.SetWeight(0, kInfinity), kInfinity}}};
    ASSERT_OK(RepairTree(digraph.view(), delta, {}, budget, tree));
    EXPECT_EQ(tree.parent[2], ForwardArc(1));
    EXPECT_EQ(tree.parent[1], ForwardArc(swap ? 2 : 3));
  }
}

}  // namespace
}  // namespace pathkeeper
