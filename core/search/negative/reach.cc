#include "pathkeeper/core/search/negative/reach.h"

#include <array>

#include "pathkeeper/core/search/negative/negative_cycle.h"

namespace pathkeeper {

Weight WayBack(const GraphView& graph, NodeIndex tail, const Arc& arc) {
  if (tail == arc.neighbor || !graph.relays(tail) || !graph.relays(arc.neighbor)) return kInfinity;
  const Arc* back = FindArc(graph.In(tail), arc.neighbor, Opposite(arc.id));
  return back == nullptr ? kInfinity : back->weight;
}

bool IsLopsided(const GraphView& graph, NodeIndex tail, const Arc& arc) {
  if (arc.weight >= 0) return false;
  const Weight back = WayBack(graph, tail, arc);
  return back != kInfinity && !IsSymmetric(graph, tail, arc, back);
}

absl::StatusOr<Reach> FindReach(const GraphView& graph, NodeIndex root, Budget& budget) {
  Reach reach{.root = root, .nodes = {root}, .contains = std::vector<uint8_t>(graph.node_count())};
  reach.contains[root] = 1;
  for (size_t next = 0; next < reach.nodes.size(); ++next) {
    const NodeIndex node = reach.nodes[next];
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    for (const Arc& arc : graph.Out(node)) {
      if (!MayTake(graph, root, node, arc)) continue;
      if (reach.contains[arc.neighbor] == 0) reach.nodes.push_back(arc.neighbor);
      reach.contains[arc.neighbor] = 1;
      if (arc.weight >= 0) continue;
      if (IsLopsided(graph, node, arc)) {
        return LinkError(absl::StatusCode::kFailedPrecondition,
                         "a negative two-way link must cost the same both ways; give it one cost, "
                         "or replace it by two one-way links",
                         std::array{LinkOf(arc.id)});
      }
      const Weight back = WayBack(graph, node, arc);
      const bool listed_by_other_arc = back < 0 && IsBackward(arc.id);
      if (arc.weight + back < 0 && !listed_by_other_arc) {
        reach.negative_links.push_back(LinkOf(arc.id));
      }
    }
  }
  return reach;
}

}  // namespace pathkeeper
