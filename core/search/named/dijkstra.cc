#include "pathkeeper/core/search/named/dijkstra.h"

#include <algorithm>
#include <cstddef>

#include "pathkeeper/core/queues/array_heap.h"
#include "pathkeeper/core/queues/bucket_heap.h"
#include "pathkeeper/core/queues/fibonacci_heap.h"
#include "pathkeeper/core/queues/radix_heap.h"

namespace pathkeeper {

absl::StatusOr<TreeAnswer> BinaryHeapTree(const SearchRequest& request, Budget& budget) {
  return Dijkstra(request, BinaryHeap(request.graph.node_count()), budget);
}

absl::StatusOr<TreeAnswer> DHeapTree(const SearchRequest& request, Budget& budget) {
  // The mean degree balances one Pop a node against one Decrease an arc.
  const NodeIndex nodes = request.graph.node_count();
  const size_t arity = std::max<size_t>(request.graph.summary().open_arcs / nodes, 4);
  return Dijkstra(request, DHeap(nodes, arity), budget);
}

absl::StatusOr<TreeAnswer> FibonacciHeapTree(const SearchRequest& request, Budget& budget) {
  return Dijkstra(request, FibonacciHeap(request.graph.node_count()), budget);
}

absl::StatusOr<TreeAnswer> BucketHeapTree(const SearchRequest& request, Budget& budget) {
  const GraphView& graph = request.graph;
  return Dijkstra(request, BucketHeap(graph.node_count(), WeightBound(graph)), budget);
}

absl::StatusOr<TreeAnswer> RadixHeapTree(const SearchRequest& request, Budget& budget) {
  return Dijkstra(request, RadixHeap(request.graph.node_count()), budget);
}

Weight WeightBound(const GraphView& graph) {
  const auto& arcs_by_bits = graph.summary().arcs_by_bits;
  size_t bits = arcs_by_bits.size() - 1;
  while (bits > 0 && arcs_by_bits[bits] == 0) --bits;
  return (Weight{1} << bits) - 1;
}

}  // namespace pathkeeper
