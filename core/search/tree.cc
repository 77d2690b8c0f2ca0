#include "pathkeeper/core/search/tree.h"

#include <algorithm>

namespace pathkeeper {

ShortestPathTree::ShortestPathTree(NodeIndex root_node, NodeIndex node_count)
    : root(root_node), distance(node_count, kInfinity), parent(node_count, kNoArc) {
  distance.Mutable(root) = 0;
}

std::optional<Path> TreePath(const GraphView& graph, const ShortestPathTree& tree, NodeIndex node) {
  if (!tree.Reaches(node)) return std::nullopt;
  Path path{.weight = tree.distance[node]};
  for (; node != tree.root; node = graph.tail(tree.parent[node])) {
    path.arcs.push_back(tree.parent[node]);
  }
  if (!graph.reversed()) std::reverse(path.arcs.begin(), path.arcs.end());
  return path;
}

}  // namespace pathkeeper
