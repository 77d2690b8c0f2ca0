#include "pathkeeper/core/search/fast_search.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <set>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/search/breadth_first.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/guarded_pape.h"
#include "pathkeeper/core/search/partial_search.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

void ExpectPathOfWeight(const GraphView& graph, NodeIndex source, NodeIndex target, Weight weight) {
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const std::optional<Path> path,
                       FindPathFromBothEnds(graph, source, target, budget));
  ASSERT_EQ(path ? path->weight : kInfinity, weight) << source << " to " << target;
  if (path) {
    EXPECT_TRUE(IsSimplePath(graph, source, target, *path));
  }
}

// Graphs that push the band's width to its extremes, and the search onto each of its guards.
std::vector<Digraph> AwkwardGraphs(Random& random) {
  constexpr NodeIndex kNodes = 3000;
  const auto ring_with_chords = [&](size_t chords, const std::function<Weight()>& ring,
                                    const std::function<Weight()>& chord) {
    std::vector<WeightedLink> links;
    links.reserve(kNodes + chords);
    for (NodeIndex i = 0; i < kNodes; ++i) links.push_back({i, (i + 1) % kNodes, ring()});
    for (size_t i = 0; i < chords; ++i) {
      links.push_back({random.Below(kNodes), random.Below(kNodes), chord()});
    }
    return Digraph(kNodes, links);
  };
  const auto even = [&] { return random.Between(0, 10'000); };
  const auto spread = [&] { return Weight{1} << random.Below(40); };
  const auto tied = [&] { return random.Between(0, 1); };

  // The root offers every node a bad label, and a chain of light arcs then improves them in turn.
  std::vector<WeightedLink> fan;
  // Each node improves all later ones.
  std::vector<WeightedLink> cascade;
  for (NodeIndex i = 1; i < kNodes; ++i) {
    fan.push_back({0, i, Weight{i} * i * 1000});
    fan.push_back({i - 1, i, spread() % 4096});
    for (NodeIndex j = 0; j < i && i < 300; ++j) cascade.push_back({j, i, Weight{i - j} * (i - j)});
  }
  return {ring_with_chords(9000, even, even),
          ring_with_chords(
              9000, [] { return 1; }, even),
          ring_with_chords(9000, spread, spread),
          ring_with_chords(100'000, even, even),
          ring_with_chords(6000, tied, tied),
          ring_with_chords(10, spread, even),
          Digraph(kNodes, fan),
          Digraph(300, cascade)};
}

TEST(FastSearch, TreesAndPathsEqualExhaustiveSearch) {
  Random random(1);
  ShortestPathTree tree;
  for (int round = 0; round < 3000; ++round) {
    const Digraph digraph = RandomGraph({}, random);
    const GraphView graph = digraph.view();
    const NodeIndex root = random.Below(graph.node_count());
    const std::vector<Weight> expected = SimplePathDistances(graph, root);
    Budget budget;
    ASSERT_OK(GrowTree(graph, root, budget, tree));
    ASSERT_EQ(std::vector(tree.distance.begin(), tree.distance.end()), expected) << Describe(graph);
    ASSERT_OK(VerifyTree(graph, tree)) << Describe(graph);
    for (NodeIndex target = 0; target < graph.node_count(); ++target) {
      ExpectPathOfWeight(graph, root, target, expected[target]);
    }
  }
}

TEST(FastSearch, PassesTheCertificateOnLargerGraphs) {
  Random random(2);
  std::vector<Digraph> graphs = AwkwardGraphs(random);
  for (const Weight max_weight : {Weight{0}, Weight{3}, Weight{1000}, kMaxPathWeight / 8000}) {
    for (int i = 0; i < 10; ++i) {
      graphs.push_back(RandomGraph(
          {.min_nodes = 200, .max_nodes = 2000, .max_links_per_node = 4, .max_weight = max_weight},
          random));
    }
  }
  for (const Digraph& digraph : graphs) {
    for (const GraphView& graph : {digraph.view().Reversed(), digraph.view()}) {
      ShortestPathTree tree;
      Budget budget;
      ASSERT_OK(GrowTree(graph, 0, budget, tree));
      ASSERT_OK(VerifyTree(graph, tree));
      for (int i = 0; i < 20 && !graph.reversed(); ++i) {
        const NodeIndex target = random.Below(graph.node_count());
        ExpectPathOfWeight(graph, 0, target, tree.distance[target]);
      }
    }
  }
}

TEST(FastSearch, PassesTheCertificateOnSmallTwoWayGraphsWhetherOrNotPapeFinishes) {
  Random random(7);
  int finished = 0;
  for (int round = 0; round < 400; ++round) {
    const Digraph digraph = RandomGraph({.min_nodes = 20,
                                         .max_nodes = 300,
                                         .max_links_per_node = 4,
                                         .max_weight = round % 2 == 0 ? 5 : 1000,
                                         .two_way = 1},
                                        random);
    const GraphView graph = digraph.view();
    const NodeIndex root = random.Below(graph.node_count());
    Budget budget;
    std::vector labels(graph.node_count(), kInfinity);
    std::vector parents(graph.node_count(), kNoArc);
    finished += int{
        TryPape(graph, root, {graph.node_count(), 64, 40}, budget, labels.data(), parents.data())};
    ShortestPathTree tree;
    ASSERT_OK(GrowTree(graph, root, budget, tree));
    ASSERT_OK(VerifyTree(graph, tree)) << Describe(graph);
  }
  EXPECT_GT(finished, 50);
  EXPECT_LT(finished, 350);
}

TEST(FastSearch, GoesBreadthFirstExactlyWhenAllOpenArcsWeighTheSame) {
  Random random(5);
  for (int round = 0; round < 2000; ++round) {
    const Weight common = random.Between(0, 12);
    Digraph digraph = RandomGraph({}, random);
    std::set<Weight> weights;
    for (NodeIndex node = 0; node < digraph.node_count(); ++node) {
      const std::span<const Arc> list = digraph.view().Out(node);
      for (const Arc arc : std::vector(list.begin(), list.end())) {
        if (!arc.open()) continue;
        const Weight weight = random.Below(8) == 0 ? random.Between(0, 2 * common) : common;
        digraph.SetWeight(arc.id, weight);
        weights.insert(weight);
      }
    }
    const GraphView graph = digraph.view();
    ASSERT_EQ(UniformWeight(graph).value_or(-1), weights.size() == 1 ? *weights.begin() : -1);
    ShortestPathTree tree;
    Budget budget;
    ASSERT_OK(GrowTree(graph, 0, budget, tree));
    ASSERT_EQ(std::vector(tree.distance.begin(), tree.distance.end()),
              SimplePathDistances(graph, 0));
    ASSERT_OK(VerifyTree(graph, tree)) << Describe(graph);
  }
}

// A ladder, which is thin, and at its far end something that is not.
Digraph LadderThen(const Digraph& rest, Random& random) {
  constexpr NodeIndex kLadder = 20'000;
  std::vector<WeightedLink> links;
  for (NodeIndex node = 1; node <= kLadder; ++node) {
    for (NodeIndex before = node - std::min(node, 2U); before < node; ++before) {
      links.push_back({before, node, random.Between(0, 99), random.Between(0, 99), true});
    }
  }
  for (NodeIndex node = 0; node < rest.node_count(); ++node) {
    for (const Arc& arc : rest.view().Out(node)) {
      links.push_back({kLadder + node, kLadder + arc.neighbor, arc.weight});
    }
  }
  Digraph ladder(kLadder + rest.node_count(), links);
  for (NodeIndex node = 0; node < kLadder; node += 100) ladder.SetRelays(node, false);
  return ladder;
}

TEST(FastSearch, TakesAThinGraphByPapesRuleAndGivesThatUpWhenItWidensOrRepeats) {
  Random random(6);
  // Once the last node has improved the others, Pape's rule tries every subset of them as a path.
  constexpr NodeIndex kTrap = 40;
  constexpr Weight kStep = Weight{1} << kTrap;
  std::vector<WeightedLink> trap = {{0, kTrap - 1, 0}};
  for (NodeIndex node = 1; node < kTrap - 1; ++node) {
    trap.push_back({0, node, (node + 4) * kStep});
    trap.push_back({kTrap - 1, node, node * kStep});
    for (NodeIndex before = 1; before < node; ++before) {
      trap.push_back({before, node, (node - before) * kStep - (kStep >> before)});
    }
  }
  // Each node of the chain's second half improves a hub, which has an arc to all of the first.
  constexpr NodeIndex kHalf = 2'000;
  std::vector<WeightedLink> hub;
  for (NodeIndex node = 1; node < 2 * kHalf; ++node) hub.push_back({node - 1, node, 1});
  for (NodeIndex node = 0; node < kHalf; ++node) {
    hub.push_back({kHalf + node, 2 * kHalf, 3 * Weight{kHalf - node}});
    hub.push_back({2 * kHalf, node, 5});
  }
  for (const auto& [rest, stays_thin] :
       {std::pair(Digraph(1, {}), true), std::pair(AwkwardGraphs(random).front(), false),
        std::pair(Digraph(kTrap, trap), false), std::pair(Digraph(2 * kHalf + 1, hub), false)}) {
    const Digraph digraph = LadderThen(rest, random);
    Budget budget;
    std::vector labels(digraph.node_count(), kInfinity);
    std::vector parents(digraph.node_count(), kNoArc);
    const PapeLimits limits{.widest_front = 128, .spare_work = 4096, .repeats_percent = 200};
    EXPECT_EQ(TryPape(digraph.view(), 0, limits, budget, labels.data(), parents.data()), stays_thin)
        << rest.node_count();
    ShortestPathTree tree;
    ASSERT_OK(GrowTree(digraph.view(), 0, budget, tree));
    EXPECT_OK(VerifyTree(digraph.view(), tree));
  }
}

// The root has a link to each node of the first layer, and a layer is a ring.
Digraph WideLayers(bool straight, Random& random) {
  constexpr NodeIndex kWidth = 2'000;
  constexpr NodeIndex kLayers = 24;
  std::vector<WeightedLink> links;
  for (NodeIndex place = 0; place < kLayers * kWidth; ++place) {
    const NodeIndex first = place / kWidth * kWidth;
    const NodeIndex below = straight ? place : first + random.Below(kWidth);
    for (const NodeIndex other :
         {first == 0 ? 0 : 1 + below - kWidth, 1 + first + (place + 1) % kWidth}) {
      links.push_back({other, 1 + place, random.Between(0, 99), random.Between(0, 99), true});
    }
  }
  return {1 + kLayers * kWidth, links};
}

TEST(FastSearch, GrowsTheRightTreeOnAGraphThatIsNumberedInLayers) {
  Random random(7);
  for (const bool straight : {true, false}) {
    const Digraph digraph = WideLayers(straight, random);
    Budget budget;
    ShortestPathTree tree;
    ASSERT_OK(GrowTree(digraph.view(), 0, budget, tree));
    EXPECT_OK(VerifyTree(digraph.view(), tree));
  }
}

TEST(FastSearch, DistancesWithinTheRadiusAreFinalAndWorkStaysLinear) {
  Random random(3);
  PartialSearch search;
  for (const Digraph& digraph : AwkwardGraphs(random)) {
    const GraphView graph = digraph.view();
    ShortestPathTree tree;
    Budget budget;
    ASSERT_OK(GrowTree(graph, 0, budget, tree));
    size_t work = 0;
    for (search.Start(graph, 0); !search.engine().done();) {
      work += search.engine().Step();
      const NodeIndex node = random.Below(graph.node_count());
      if (search.distance(node) <= search.Radius()) {
        ASSERT_EQ(search.distance(node), tree.distance[node]);
      } else {
        ASSERT_GE(tree.distance[node], search.Radius());
      }
    }
    EXPECT_LE(work, 5 * (size_t{graph.node_count()} + graph.summary().open_arcs));
  }
}

TEST(FastSearch, StopsWhenCancelled) {
  Random random(4);
  const Digraph digraph = AwkwardGraphs(random).front();
  const std::atomic<bool> cancelled = true;
  Budget budget({.cancelled = &cancelled});
  ShortestPathTree tree;
  EXPECT_THAT(GrowTree(digraph.view(), 0, budget, tree), Fails(absl::StatusCode::kCancelled, ""));
  EXPECT_THAT(FindPathFromBothEnds(digraph.view(), 0, 1, budget),
              Fails(absl::StatusCode::kCancelled, ""));
}

}  // namespace
}  // namespace pathkeeper
