#ifndef PATHKEEPER_CORE_SEARCH_COPY_GRAPH_H_
#define PATHKEEPER_CORE_SEARCH_COPY_GRAPH_H_

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// An owned graph with the node indices, arc ids, relay flags and tolls of `graph`, in which each
// open arc weighs weigh(tail, arc). kInfinity closes it, and closed arcs stay closed.
//
// `weigh` sees the arcs as `graph` shows them, but the copy is never reversed: see ViewLike.
// O(nodes + arcs log degree).
Digraph CopyGraph(const GraphView& graph,
                  absl::FunctionRef<Weight(NodeIndex tail, const Arc& arc)> weigh);

// The same, unless the budget ends.
inline absl::StatusOr<Digraph> CopyGraph(
    const GraphView& graph, absl::FunctionRef<Weight(NodeIndex tail, const Arc& arc)> weigh,
    Budget& budget) {
  return Digraph::CopyOf(graph, weigh, budget);
}

// A copy with the same weights.
absl::StatusOr<Digraph> CopyGraph(const GraphView& graph, Budget& budget);

// The view of `copy` that points the same way as `original`.
inline GraphView ViewLike(const GraphView& original, const Digraph& copy) {
  return original.reversed() ? copy.view().Reversed() : copy.view();
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_COPY_GRAPH_H_
