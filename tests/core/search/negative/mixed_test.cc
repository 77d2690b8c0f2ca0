#include "pathkeeper/core/search/negative/mixed.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <functional>
#include <vector>

#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/negative/layers.h"
#include "pathkeeper/core/search/negative/matching.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/orientations.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using Links = std::vector<WeightedLink>;

WeightedLink TwoWay(NodeIndex a, NodeIndex b, Weight cost) { return {a, b, cost, cost, true}; }

// Adds tolls, drains a few nodes and takes a few links down.
Digraph Weathered(NodeIndex nodes, Links links, Random& random) {
  std::vector<Weight> tolls(nodes);
  for (Weight& toll : tolls) toll = random.Chance(0.15) ? random.Between(1, 3) : 0;
  for (WeightedLink& link : links) {
    link.forward += tolls[link.source];
    if (link.two_way) link.backward += tolls[link.target];
    if (random.Chance(0.03)) link.forward = link.backward = kInfinity;
  }
  Digraph graph(nodes, links);
  for (NodeIndex node = 0; node < nodes; ++node) {
    graph.SetToll(node, tolls[node]);
    graph.SetRelays(node, !random.Chance(0.05));
  }
  return graph;
}

// Runs of nodes held together by two-way trees, with `chords` more two-way links inside the runs,
// and one-way links that lead only to later runs.
Links Layered(NodeIndex nodes, int chords, Random& random) {
  Links links;
  std::vector<NodeIndex> run_start(nodes);
  const auto inside = [&](NodeIndex node) {
    return run_start[node] + random.Below(node - run_start[node]);
  };
  for (NodeIndex node = 1; node < nodes; ++node) {
    run_start[node] = random.Chance(0.25) ? node : run_start[node - 1];
    if (run_start[node] < node) {
      links.push_back(TwoWay(inside(node), node, random.Between(-3, 3)));
      if (links.back().forward >= 0 && chords == 0) links.back().backward = random.Between(0, 3);
    }
    if (run_start[node] == node || (run_start[node] > 0 && random.Chance(0.6))) {
      links.push_back({random.Below(run_start[node]), node, random.Between(-3, 5)});
    }
  }
  for (int i = 0; i < chords; ++i) {
    const NodeIndex node = random.Below(nodes);
    if (run_start[node] < node) links.push_back(TwoWay(node, inside(node), random.Between(0, 7)));
  }
  return links;
}

int RuleFor(const GraphView& graph, NodeIndex root) {
  Budget budget;
  const Reach reach = FindReach(graph, root, budget).value();
  if (reach.negative_links.empty()) return 1;
  const auto layers = FindLayers(graph, reach, budget);
  if (!layers.ok()) return 0;
  if (layers->has_value()) return (*layers)->all_trees ? 2 : 3;
  return reach.negative_links.size() <= kMaxOrientedLinks ? 4 : 5;
}

struct RuleTally {
  int answers = 0;
  int cycles = 0;
  int not_trees = 0;
};

void JudgeFrom(const GraphView& graph, NodeIndex root, RuleTally& tally) {
  DerivedCache cache;
  const SearchOptions options = {.cache = root % 2 == 0 ? &cache : nullptr};
  Budget budget({.max_bytes = 1 << 20});
  const auto answer = FindTree(graph, root, options, budget);
  if (ReachesNegativeCycle(graph, root)) {
    ++tally.cycles;
    ASSERT_TRUE(ReportsNegativeCycle(graph, root, answer.status()));
  } else {
    ASSERT_OK(answer);
    ASSERT_TRUE(IsRightTree(graph, root, *answer));
    ++tally.answers;
    tally.not_trees += answer->is_tree ? 0 : 1;
  }
  for (NodeIndex target = 0; target < graph.node_count() && !graph.reversed(); ++target) {
    const auto found = FindPath(graph, root, target, options, budget);
    if (answer.ok()) {
      ASSERT_OK(found);
      ASSERT_TRUE(IsPathOfWeight(graph, root, target, found->path, answer->tree.distance[target]));
    } else {
      ASSERT_TRUE(ReportsNegativeCycle(graph, root, found.status()));
    }
  }
  ASSERT_EQ(budget.bytes_left(), 1 << 20);
}

// Judges every graph, and counts those that fall under `rule`.
RuleTally JudgeRule(int rule, const std::function<Links(NodeIndex, Random&)>& generate) {
  RuleTally tally;
  RuleTally others;
  for (uint64_t seed = 0; seed < 3000 && !testing::Test::HasFailure(); ++seed) {
    Random random(seed);
    const auto nodes = static_cast<NodeIndex>(random.Between(3, 10));
    const Digraph digraph = Weathered(nodes, generate(nodes, random), random);
    for (const GraphView& graph : {digraph.view(), digraph.view().Reversed()}) {
      const NodeIndex root = graph.reversed() ? nodes - 1 - random.Below(2) : random.Below(2);
      JudgeFrom(graph, root, RuleFor(graph, root) == rule ? tally : others);
      EXPECT_FALSE(testing::Test::HasFailure()) << "root " << root << Describe(graph);
    }
  }
  return tally;
}

Links Tangled(NodeIndex nodes, Weight least_two_way, Random& random) {
  Links links;
  for (NodeIndex i = 0; i < nodes; ++i) {
    links.push_back({random.Below(nodes), random.Below(nodes), random.Between(-1, 9)});
    const NodeIndex other = (i + 1 + random.Below(nodes - 1)) % nodes;
    if (random.Chance(0.7)) links.push_back(TwoWay(i, other, random.Between(least_two_way, 5)));
  }
  return links;
}

TEST(Mixed, Rule1NegativeOneWayLinks) {
  const RuleTally tally = JudgeRule(1, [](NodeIndex n, Random& r) { return Tangled(n, 0, r); });
  EXPECT_GT(tally.answers, 2000);
  EXPECT_GT(tally.cycles, 200);
  EXPECT_EQ(tally.not_trees, 0);
}

TEST(Mixed, Rule2NoCycle) {
  const RuleTally tally = JudgeRule(2, [](NodeIndex n, Random& r) { return Layered(n, 0, r); });
  EXPECT_GT(tally.answers, 1500);
  EXPECT_GT(tally.not_trees, 100);
}

TEST(Mixed, Rule3NoOneWayLinkOnACycle) {
  const RuleTally tally = JudgeRule(3, [](NodeIndex n, Random& r) { return Layered(n, 5, r); });
  EXPECT_GT(tally.answers, 1000);
  EXPECT_GT(tally.cycles, 200);
  EXPECT_GT(tally.not_trees, 200);
}

TEST(Mixed, Rule4FewNegativeTwoWayLinks) {
  const RuleTally tally = JudgeRule(4, [](NodeIndex n, Random& r) { return Tangled(n, -3, r); });
  EXPECT_GT(tally.answers, 700);
  EXPECT_GT(tally.cycles, 200);
  EXPECT_GT(tally.not_trees, 100);
}

// A tree of `count` negative two-way links, and a dear link between two of its nodes.
Links NegativeTreeAndChord(NodeIndex count, bool two_way, Weight chord, Random& random) {
  Links links = {{count, random.Below(count), chord, chord, two_way}};
  for (NodeIndex i = 1; i <= count; ++i) {
    links.push_back(TwoWay(random.Below(i), i, random.Between(-3, -1)));
  }
  return links;
}

TEST(Mixed, Rule5RefusesFromTheSeventeenthLinkOn) {
  Random random(5);
  for (NodeIndex count = 14; count < 40; ++count) {
    const Digraph digraph(count + 1, NegativeTreeAndChord(count, false, 200, random));
    const GraphView graph = digraph.view();
    Budget budget;
    const auto answer = FindTree(graph, 0, {}, budget);
    if (count <= 16) {
      ASSERT_OK(answer);
      EXPECT_TRUE(IsRightTree(graph, 0, *answer));
    } else {
      EXPECT_THAT(answer, Fails(absl::StatusCode::kFailedPrecondition, "NP-hard"));
      EXPECT_TRUE(IsNegativeTwoWayError(answer.status()));
      EXPECT_TRUE(NamesNegativeTwoWayLinks(graph, 0, answer.status()));
    }
  }
}

TEST(Mixed, CostsTooLargeToMatchAreOrientedOrRefused) {
  Random random(6);
  Budget budget;
  const Digraph few(6, NegativeTreeAndChord(5, true, kMaxPathWeight / 2, random));
  ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(few.view(), 0, {}, budget));
  EXPECT_TRUE(IsRightTree(few.view(), 0, answer));
  const Digraph many(21, NegativeTreeAndChord(20, true, kMaxPathWeight / 2, random));
  EXPECT_THAT(FindTree(many.view(), 0, {}, budget),
              Fails(absl::StatusCode::kFailedPrecondition, "scale the costs down"));
}

TEST(Mixed, TooManyNodesToMatchAreRefusedEvenWithoutALimit) {
  Random random(11);
  const Digraph digraph(10'001, NegativeTreeAndChord(10'000, true, 100'000, random));
  Budget budget;
  EXPECT_THAT(FindTree(digraph.view(), 0, {}, budget),
              Fails(absl::StatusCode::kResourceExhausted, "at most 4096 can be matched"));
}

TEST(Mixed, ALinkOnNoCycleMayDifferByDirectionUnderRule3) {
  Random random(7);
  Links links = NegativeTreeAndChord(30, true, 200, random);
  links.push_back({4, 31, 1, 9, true});
  const Digraph digraph(32, links);
  Budget budget;
  for (const NodeIndex root : {0U, 31U}) {
    ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(digraph.view(), root, {}, budget));
    EXPECT_TRUE(IsRightTree(digraph.view(), root, answer));
  }
}

// A two-way grid in which `negative` links, no two of them touching, cost less than nothing.
Digraph DentedGrid(NodeIndex side, int negative, Random& random) {
  Links links;
  for (NodeIndex node = 0; node < side * side; ++node) {
    if (node % side > 0) links.push_back(TwoWay(node - 1, node, random.Between(10, 30)));
    if (node >= side) links.push_back(TwoWay(node - side, node, random.Between(10, 30)));
  }
  std::vector<bool> dented(size_t{side} * side);
  while (negative > 0) {
    WeightedLink& link = links[random.Below(links.size())];
    if (dented[link.source] || dented[link.target]) continue;
    dented[link.source] = dented[link.target] = true;
    link.forward = link.backward = random.Between(-10, -1);
    --negative;
  }
  return {side * side, links};
}

TEST(Mixed, MatchingAndOrientingAgreeBeyondExhaustiveSearch) {
  Random random(8);
  for (int round = 0; round < 20; ++round) {
    const Digraph digraph = DentedGrid(10, 14, random);
    const GraphView graph = digraph.view();
    Budget budget;
    ASSERT_OK_AND_ASSIGN(const Reach reach, FindReach(graph, random.Below(100), budget));
    ASSERT_EQ(RuleFor(graph, reach.root), 3);
    ASSERT_OK_AND_ASSIGN(const auto matched, FindSimplePaths(graph, reach, kNoNode, budget));
    ASSERT_OK_AND_ASSIGN(const auto oriented, TryOrientations(graph, reach, kNoNode, budget));
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      const Weight distance = oriented->ends().distance[node];
      ASSERT_EQ(matched->ends().distance[node], distance);
      ASSERT_TRUE(IsSimplePath(graph, reach.root, node, {distance, matched->ArcsTo(node).value()}));
    }
  }
}

TEST(Mixed, MatchingsAreAsLightAsTheBestOfAll) {
  constexpr uint32_t kPoints = 17;
  Random random(9);
  for (int round = 0; round < 6; ++round) {
    // Odd clusters larger than a point's first candidates force pairs that are not among them.
    std::vector<int64_t> weights(size_t{kPoints} * kPoints);
    for (uint32_t a = 0; a < kPoints; ++a) {
      for (uint32_t b = 0; b < a; ++b) {
        weights[a * kPoints + b] = weights[b * kPoints + a] =
            random.Between(0, 50) + ((a < 9) == (b < 9) ? 0 : 100);
      }
    }
    std::vector<Weight> best(1 << kPoints, kInfinity);
    best[0] = 0;
    for (uint32_t set = 1; set < best.size(); ++set) {
      const auto a = static_cast<uint32_t>(std::countr_zero(set));
      for (uint32_t b = a + 1; b < kPoints && std::popcount(set) % 2 == 0; ++b) {
        if ((set >> b & 1) == 0) continue;
        best[set] = std::min(best[set], best[set ^ 1U << a ^ 1U << b] + weights[a * kPoints + b]);
      }
    }
    Matcher matcher(kPoints, weights.data(), kPoints - 1, [](size_t) { return true; });
    for (uint32_t left_out = 0; left_out < kPoints; ++left_out) {
      const Matcher::Pairs pairs = matcher.MatchAllBut({left_out}).value();
      Weight total = 0;
      for (const auto& [a, b] : pairs) total += weights[a * kPoints + b];
      ASSERT_EQ(total, best[(best.size() - 1) ^ 1U << left_out]);
    }
    int calls = 0;
    Matcher impatient(kPoints, weights.data(), kPoints - 1,
                      [&](size_t) { return ++calls <= 40 * round; });
    EXPECT_EQ(impatient.MatchAllBut({0}), std::nullopt);
    EXPECT_EQ(calls, 40 * round + 1);
  }
}

TEST(Mixed, MatchingAndOrientingObeyTheBudget) {
  Random random(10);
  Digraph digraph = DentedGrid(30, 12, random);
  for (const int rule : {3, 4}) {
    if (rule == 4) digraph.AddLink(digraph.link_count(), {0, 1, 50});
    const GraphView graph = digraph.view();
    ASSERT_EQ(RuleFor(graph, 0), rule);
    Budget small({.max_bytes = 3000});
    EXPECT_THAT(FindTree(graph, 0, {}, small), Fails(absl::StatusCode::kResourceExhausted, ""));

    std::atomic<bool> cancelled = false;
    Budget budget({.cancelled = &cancelled});
    ASSERT_OK_AND_ASSIGN(const Reach reach, FindReach(graph, 0, budget));
    cancelled = true;
    EXPECT_THAT(FindSimplePaths(graph, reach, kNoNode, budget),
                Fails(absl::StatusCode::kCancelled, ""));
  }
}

TEST(Mixed, CamMinTakesAChainOfAMillionNodes) {
  // The chain can be entered anywhere, and its links cost -1, so the far end is the best way in.
  constexpr NodeIndex kLast = 1'000'000;
  Links links = {{0, 1, 0}, {0, kLast / 3, 0}, {0, kLast, 0}};
  for (NodeIndex node = 1; node < kLast; ++node) links.push_back(TwoWay(node, node + 1, -1));
  const Digraph digraph(kLast + 1, links);
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(digraph.view(), 0, {}, budget));
  EXPECT_FALSE(answer.is_tree);
  for (NodeIndex node = 1; node <= kLast; node += 999) {
    ASSERT_EQ(answer.tree.distance[node], -Weight{std::max(node - 1, kLast - node)});
  }
  ASSERT_OK_AND_ASSIGN(const PathAnswer found, FindPath(digraph.view(), 0, 1, {}, budget));
  EXPECT_EQ(found.path->arcs.size(), kLast);
}

}  // namespace
}  // namespace pathkeeper
