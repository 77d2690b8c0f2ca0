#include "pathkeeper/core/search/copy_graph.h"

#include <vector>

namespace pathkeeper {

Digraph CopyGraph(const GraphView& graph,
                  absl::FunctionRef<Weight(NodeIndex tail, const Arc& arc)> weigh) {
  const GraphView unreversed = graph.reversed() ? graph.Reversed() : graph;
  std::vector<WeightedLink> links(graph.link_count());
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    for (const Arc& arc : graph.Out(node)) {
      WeightedLink& link = links[LinkOf(arc.id)];
      const Weight weight = arc.open() ? weigh(node, arc) : kInfinity;
      if (IsBackward(arc.id)) {
        link.two_way = true;
        link.backward = weight;
      } else {
        link.source = unreversed.tail(arc.id);
        link.target = unreversed.head(arc.id);
        link.forward = weight;
      }
    }
  }
  Digraph copy(graph.node_count(), links);
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    copy.SetRelays(node, graph.relays(node));
    copy.SetToll(node, graph.toll(node));
  }
  return copy;
}

}  // namespace pathkeeper
