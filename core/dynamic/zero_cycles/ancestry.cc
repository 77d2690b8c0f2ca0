#include "pathkeeper/core/dynamic/zero_cycles/ancestry.h"

#include <cstddef>

namespace pathkeeper {

void Ancestry::Reset(NodeIndex node_count) {
  if (places_.size() < node_count) places_.resize(node_count);
  nodes_.clear();
  parents_.clear();
}

void Ancestry::NumberSubtrees() {
  subtrees_.assign(nodes_.size(), {});
  for (size_t i = nodes_.size(); i-- > 0;) {
    if (parents_[i] != kNoNode) subtrees_[places_[parents_[i]]].size += subtrees_[i].size;
  }
  uint32_t next_top = 0;
  for (size_t i = 0; i < nodes_.size(); ++i) {
    uint32_t& next = parents_[i] == kNoNode ? next_top : subtrees_[places_[parents_[i]]].next_child;
    subtrees_[i].first = next;
    subtrees_[i].next_child = next + 1;
    next += subtrees_[i].size;
  }
}

NodeIndex Flood(const GraphView& graph, std::span<const NodeIndex> starts, StepTest allowed,
                NodeTest is_goal, Budget& budget, Ancestry& reached) {
  reached.Reset(graph.node_count());
  for (const NodeIndex start : starts) {
    if (!reached.Has(start)) reached.Add(start, kNoNode);
    if (is_goal(start)) return start;
  }
  for (size_t next = 0; next < reached.nodes().size(); ++next) {
    const NodeIndex node = reached.nodes()[next];
    if (!budget.Spend(1 + graph.Out(node).size())) break;
    for (const Arc& arc : graph.Out(node)) {
      if (reached.Has(arc.neighbor) || !allowed(node, arc.neighbor)) continue;
      reached.Add(arc.neighbor, node);
      if (is_goal(arc.neighbor)) return arc.neighbor;
    }
  }
  return kNoNode;
}

void FloodAll(const GraphView& graph, std::span<const NodeIndex> starts, StepTest allowed,
              Budget& budget, Ancestry& reached) {
  Flood(graph, starts, allowed, [](NodeIndex) { return false; }, budget, reached);
  reached.NumberSubtrees();
}

}  // namespace pathkeeper
