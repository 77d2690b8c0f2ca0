#ifndef PATHKEEPER_CORE_SEARCH_TREE_H_
#define PATHKEEPER_CORE_SEARCH_TREE_H_

#include <optional>

#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/graph/shared_array.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// Shortest paths from `root` in some GraphView; in a reversed view, they are the paths to it.
// Twelve bytes a node. A copy is an O(1) snapshot.
struct ShortestPathTree {
  ShortestPathTree() = default;

  // A tree that reaches only its root.
  ShortestPathTree(NodeIndex root_node, NodeIndex node_count);

  bool Reaches(NodeIndex node) const { return distance[node] != kInfinity; }

  NodeIndex root = kNoNode;
  SharedArray<Weight> distance;  // kInfinity where unreached.
  SharedArray<ArcId> parent;     // The last arc of the path; kNoArc at the root and if unreached.
};

// The tree's path between its root and `node`, or nothing if it does not reach it. The arcs are in
// the order of travel in the unreversed graph: from the root, or to it if `graph` is reversed.
std::optional<Path> TreePath(const GraphView& graph, const ShortestPathTree& tree, NodeIndex node);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_TREE_H_
