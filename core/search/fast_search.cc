#include "pathkeeper/core/search/fast_search.h"

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/queues/min_heap.h"

namespace pathkeeper {

absl::Status GrowTree(const GraphView& graph, NodeIndex root, Budget& budget,
                      ShortestPathTree& tree) {
  tree = ShortestPathTree(root, graph.node_count());
  const std::span<Weight> distance = tree.distance.MutableAll();
  const std::span<ArcId> parent = tree.parent.MutableAll();
  MinHeap<> heap;
  heap.Push(0, root);
  while (!heap.empty()) {
    const auto [key, node] = heap.Pop();
    if (key != distance[node] || !graph.MayLeave(node, root)) continue;
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    for (const Arc& arc : graph.Out(node)) {
      if (key + arc.weight >= distance[arc.neighbor]) continue;
      distance[arc.neighbor] = key + arc.weight;
      parent[arc.neighbor] = arc.id;
      heap.Push(key + arc.weight, arc.neighbor);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Path>> FindPathFromBothEnds(const GraphView& graph, NodeIndex source,
                                                         NodeIndex target, Budget& budget) {
  ShortestPathTree tree;
  PK_RETURN_IF_ERROR(GrowTree(graph, source, budget, tree));
  return TreePath(graph, tree, target);
}

}  // namespace pathkeeper
