#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/dynamic/zero_cycles/dominators.h"
#include "pathkeeper/core/dynamic/zero_cycles/link_cut_forest.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {
namespace {

std::vector<bool> ReachedWithout(const GraphView& graph, std::vector<NodeIndex> waiting,
                                 NodeIndex removed) {
  std::vector<bool> reached(graph.node_count());
  while (!waiting.empty()) {
    const NodeIndex node = waiting.back();
    waiting.pop_back();
    if (node == removed || reached[node]) continue;
    reached[node] = true;
    for (const Arc& arc : graph.Out(node)) waiting.push_back(arc.neighbor);
  }
  return reached;
}

TEST(Dominators, AreTheNodesWhoseRemovalCutsAnotherOff) {
  Random random(1);
  DominatorFinder finder;
  Ancestry dominators;
  for (int round = 0; round < 500; ++round) {
    const Digraph digraph = RandomGraph({.max_nodes = 40, .two_way = 0.2}, random);
    const GraphView graph = digraph.view();
    const std::vector<NodeIndex> starts = {0,
                                           round % 2 == 0 ? 0 : random.Below(graph.node_count())};
    Budget budget;
    finder.Find(graph, starts, [](NodeIndex, NodeIndex) { return true; }, budget, dominators);
    const std::vector<bool> reached = ReachedWithout(graph, starts, kNoNode);
    for (NodeIndex top = 0; top < graph.node_count(); ++top) {
      const std::vector<bool> still = ReachedWithout(graph, starts, top);
      for (NodeIndex node = 0; node < graph.node_count(); ++node) {
        ASSERT_EQ(dominators.IsAbove(top, node), reached[node] && !still[node]) << Describe(graph);
      }
    }
  }
}

TEST(LinkCutForest, AgreesWithClimbingWhileSubtreesMove) {
  constexpr NodeIndex kNodes = 60;
  Random random(2);
  std::vector<NodeIndex> parents = {kNoNode};
  for (NodeIndex node = 1; node < kNodes; ++node) parents.push_back(node - 1);
  LinkCutForest forest(kNodes, [&](NodeIndex node) { return parents[node]; });
  for (int round = 0; round < 20'000; ++round) {
    const NodeIndex node = random.Below(kNodes);
    const NodeIndex top = random.Below(kNodes);
    NodeIndex climbed = node;
    while (climbed != top && climbed != kNoNode) climbed = parents[climbed];
    ASSERT_EQ(forest.IsBelow(node, top), climbed == top);
    if (climbed != top && random.Chance(0.3)) forest.SetParent(top, parents[top] = node);
  }
}

}  // namespace
}  // namespace pathkeeper
