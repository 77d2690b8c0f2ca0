#include "judge.h"

#include <algorithm>
#include <set>
#include <vector>

#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/tests/support/brute_force.h"

namespace pathkeeper {

bool ReachesNegativeCycle(const GraphView& graph, NodeIndex root) {
  const std::vector<Weight> distances = SimplePathDistances(graph, root);
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (distances[node] == kInfinity || !graph.relays(node)) continue;
    for (const Arc& arc : graph.Out(node)) {
      if (arc.weight >= 0 || !graph.relays(arc.neighbor)) continue;
      for (const Path& rest : AllSimplePaths(graph, arc.neighbor, node)) {
        if (arc.weight + rest.weight < 0 && rest.arcs != std::vector{Opposite(arc.id)}) return true;
      }
    }
  }
  return false;
}

testing::AssertionResult ReportsNegativeCycle(const GraphView& graph, NodeIndex root,
                                              const absl::Status& status) {
  Path cycle{.arcs = NegativeCycleOf(status).value_or(std::vector<ArcId>())};
  if (cycle.arcs.empty()) return testing::AssertionFailure() << "no cycle in " << status;
  if (graph.reversed()) std::reverse(cycle.arcs.begin(), cycle.arcs.end());
  std::set<LinkIndex> links;
  std::set<NodeIndex> nodes;
  for (const ArcId arc : cycle.arcs) {
    cycle.weight += graph.weight(arc);
    if (!links.insert(LinkOf(arc)).second || !nodes.insert(graph.head(arc)).second) {
      return testing::AssertionFailure() << "the cycle repeats itself at arc " << arc;
    }
  }
  const NodeIndex start = graph.tail(cycle.arcs.front());
  if (cycle.weight >= 0) return testing::AssertionFailure() << "it weighs " << cycle.weight;
  if (!graph.relays(start) || SimplePathDistances(graph, root)[start] == kInfinity) {
    return testing::AssertionFailure() << "no path from the root passes through node " << start;
  }
  return IsWalk(graph, start, start, cycle);
}

testing::AssertionResult NamesNegativeTwoWayLinks(const GraphView& graph, NodeIndex root,
                                                  const absl::Status& status) {
  if (LinksOf(status).empty()) return testing::AssertionFailure() << "no links in " << status;
  const std::vector<Weight> distances = SimplePathDistances(graph, root);
  for (const LinkIndex link : LinksOf(status)) {
    const Weight there = graph.weight(ForwardArc(link));
    const Weight back = graph.weight(BackwardArc(link));
    if (std::min(there, back) >= 0 || std::max(there, back) == kInfinity ||
        distances[graph.tail(ForwardArc(link))] == kInfinity) {
      return testing::AssertionFailure() << "link " << link << " is harmless: " << status;
    }
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult IsRightTree(const GraphView& graph, NodeIndex root,
                                     const TreeAnswer& answer) {
  const ShortestPathTree& tree = answer.tree;
  const std::vector<Weight> distances = SimplePathDistances(graph, root);
  bool spelt_out = true;
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (tree.distance[node] != distances[node]) {
      return testing::AssertionFailure()
             << "node " << node << " is at " << distances[node] << ", not " << tree.distance[node];
    }
    if (node == root || !tree.Reaches(node)) {
      if (tree.parent[node] == kNoArc) continue;
      return testing::AssertionFailure() << "node " << node << " has a parent";
    }
    Path climbed{.weight = distances[node]};
    NodeIndex at = node;
    for (; at != root && climbed.arcs.size() < distances.size(); at = graph.tail(tree.parent[at])) {
      climbed.arcs.insert(climbed.arcs.begin(), tree.parent[at]);
    }
    if (IsSimplePath(graph, root, node, climbed)) continue;
    spelt_out = false;
    const std::vector<Path> paths = AllSimplePaths(graph, root, node);
    if (std::none_of(paths.begin(), paths.end(), [&](const Path& path) {
          return path.weight == distances[node] && path.arcs.back() == tree.parent[node];
        })) {
      return testing::AssertionFailure() << "no shortest path ends with arc " << tree.parent[node];
    }
  }
  if (answer.is_tree == spelt_out) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "is_tree should be " << spelt_out;
}

testing::AssertionResult IsPathOfWeight(const GraphView& graph, NodeIndex source, NodeIndex target,
                                        const std::optional<Path>& path, Weight weight) {
  const Weight found = path.has_value() ? path->weight : kInfinity;
  if (found != weight) {
    return testing::AssertionFailure()
           << "from " << source << " to " << target << " is " << weight << ", not " << found;
  }
  return path ? IsSimplePath(graph, source, target, *path) : testing::AssertionSuccess();
}

Digraph GraphWithGaps(const GraphRecipe& recipe, Random& random) {
  Digraph graph = RandomGraph(recipe, random);
  if (graph.link_count() > 0 && random.Chance(0.3)) {
    graph.RemoveLink(random.Below(graph.link_count()));
    graph.GrowNodes(graph.node_count() + 1);
  }
  return graph;
}

}  // namespace pathkeeper
