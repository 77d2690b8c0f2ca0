#ifndef PATHKEEPER_CORE_SEARCH_NAMED_DIJKSTRA_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_DIJKSTRA_H_

// Dijkstra's algorithm on five queues (Isotani, "Algoritmos para caminhos mínimos", chapters 3 and
// 4). All require non-negative weights.

#include <span>
#include <utility>

#include "absl/status/statusor.h"

#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {

absl::StatusOr<TreeAnswer> BinaryHeapTree(const SearchRequest& request, Budget& budget);
absl::StatusOr<TreeAnswer> DHeapTree(const SearchRequest& request, Budget& budget);
absl::StatusOr<TreeAnswer> FibonacciHeapTree(const SearchRequest& request, Budget& budget);
absl::StatusOr<TreeAnswer> BucketHeapTree(const SearchRequest& request, Budget& budget);
absl::StatusOr<TreeAnswer> RadixHeapTree(const SearchRequest& request, Budget& budget);

// A number below twice the greatest magnitude of an open arc, and no less than it. O(1).
Weight WeightBound(const GraphView& graph);

// `queue` has the members described in core/queues/array_heap.h. It need not pop the least key, as
// long as it pops only nodes whose labels are final.
template <typename Queue>
absl::StatusOr<TreeAnswer> Dijkstra(const SearchRequest& request, Queue queue, Budget& budget) {
  const GraphView& graph = request.graph;
  TreeAnswer answer{.tree = ShortestPathTree(request.root, graph.node_count())};
  const std::span<Weight> distance = answer.tree.distance.MutableAll();
  const std::span<ArcId> parent = answer.tree.parent.MutableAll();
  for (queue.Push(request.root, 0); !queue.empty();) {
    const NodeIndex node = queue.Pop();
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    if (node == request.target) break;
    if (!graph.MayLeave(node, request.root)) continue;
    const Weight here = distance[node];
    for (const Arc& arc : graph.Out(node)) {
      const Weight offer = here + arc.weight;
      if (offer >= distance[arc.neighbor]) continue;
      parent[arc.neighbor] = arc.id;
      if (std::exchange(distance[arc.neighbor], offer) == kInfinity) {
        queue.Push(arc.neighbor, offer);
      } else {
        queue.Decrease(arc.neighbor, offer);
      }
    }
  }
  return answer;
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_DIJKSTRA_H_
