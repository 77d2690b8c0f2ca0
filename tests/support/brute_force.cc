#include "pathkeeper/tests/support/brute_force.h"

#include <algorithm>
#include <functional>
#include <set>

namespace pathkeeper {
namespace {

// Calls visit(last node, path) for every simple path from `source`.
void ForEachSimplePath(const GraphView& graph, NodeIndex source,
                       const std::function<void(NodeIndex, const Path&)>& visit) {
  std::vector<bool> on_path(graph.node_count());
  Path path;
  const std::function<void(NodeIndex)> extend = [&](NodeIndex node) {
    visit(node, path);
    if (node != source && !graph.relays(node)) return;
    on_path[node] = true;
    for (const Arc& arc : graph.Out(node)) {
      if (!arc.open() || on_path[arc.neighbor]) continue;
      path.arcs.push_back(arc.id);
      path.weight += arc.weight;
      extend(arc.neighbor);
      path.weight -= arc.weight;
      path.arcs.pop_back();
    }
    on_path[node] = false;
  };
  extend(source);
}

}  // namespace

std::vector<Path> AllSimplePaths(const GraphView& graph, NodeIndex source, NodeIndex target) {
  std::vector<Path> paths;
  ForEachSimplePath(graph, source, [&](NodeIndex last, const Path& path) {
    if (last == target) paths.push_back(path);
  });
  std::sort(paths.begin(), paths.end());
  return paths;
}

std::vector<Weight> SimplePathDistances(const GraphView& graph, NodeIndex source) {
  std::vector<Weight> distances(graph.node_count(), kInfinity);
  ForEachSimplePath(graph, source, [&](NodeIndex last, const Path& path) {
    distances[last] = std::min(distances[last], path.weight);
  });
  return distances;
}

std::vector<Weight> WeightsOf(const std::vector<Path>& paths) {
  std::vector<Weight> weights;
  weights.reserve(paths.size());
  for (const Path& path : paths) weights.push_back(path.weight);
  return weights;
}

testing::AssertionResult IsWalk(const GraphView& graph, NodeIndex source, NodeIndex target,
                                const Path& walk) {
  NodeIndex node = source;
  Weight weight = 0;
  for (size_t i = 0; i < walk.arcs.size(); ++i) {
    const ArcId arc = walk.arcs[i];
    if (graph.tail(arc) != node || graph.weight(arc) == kInfinity) {
      return testing::AssertionFailure() << "arc " << arc << " is no open arc from node " << node;
    }
    if (i > 0 && !graph.relays(node)) {
      return testing::AssertionFailure() << "it passes through node " << node;
    }
    weight += graph.weight(arc);
    node = graph.head(arc);
  }
  if (node != target) return testing::AssertionFailure() << "it ends at node " << node;
  if (weight != walk.weight) {
    return testing::AssertionFailure() << "it weighs " << weight << ", not " << walk.weight;
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult IsSimplePath(const GraphView& graph, NodeIndex source, NodeIndex target,
                                      const Path& path) {
  std::set<NodeIndex> visited = {source};
  for (const ArcId arc : path.arcs) {
    if (!visited.insert(graph.head(arc)).second) {
      return testing::AssertionFailure() << "it visits node " << graph.head(arc) << " twice";
    }
  }
  return IsWalk(graph, source, target, path);
}

}  // namespace pathkeeper
