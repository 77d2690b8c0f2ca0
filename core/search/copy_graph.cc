#include "pathkeeper/core/search/copy_graph.h"

namespace pathkeeper {

Digraph CopyGraph(const GraphView& graph,
                  absl::FunctionRef<Weight(NodeIndex tail, const Arc& arc)> weigh) {
  Budget unlimited;
  return *CopyGraph(graph, weigh, unlimited);
}

absl::StatusOr<Digraph> CopyGraph(const GraphView& graph, Budget& budget) {
  return CopyGraph(graph, [](NodeIndex, const Arc& arc) { return arc.weight; }, budget);
}

}  // namespace pathkeeper
