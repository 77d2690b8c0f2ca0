#include "pathkeeper/core/search/first_hops.h"

#include <cstddef>
#include <utility>

namespace pathkeeper {

FirstHops::FirstHops(const GraphView& graph, std::span<const NodeIndex> ends,
                     std::span<const uint8_t> is_lan)
    : graph_(graph),
      ends_(ends),
      is_lan_(is_lan),
      ranges_(graph.out_ranges()),
      arcs_(graph.out_arcs()),
      is_end_(graph.node_count()),
      hops_(graph.node_count()) {
  for (const NodeIndex end : ends) {
    if (std::exchange(is_end_[end], 1) == 0) distinct_ends_.push_back(end);
  }
}

bool FirstHops::Fill(NodeIndex root, const Weight* distance, Budget& budget,
                     std::span<MatrixCell> cells) {
  size_t missing = 0;
  for (const NodeIndex end : distinct_ends_) missing += end != root && distance[end] != kInfinity;
  for (const NodeIndex node : queue_) hops_[node] = {};
  queue_.assign(1, root);
  for (size_t next = 0; next < queue_.size() && missing > 0; ++next) {
    const NodeIndex node = queue_[next];
    if (!graph_.MayLeave(node, root)) continue;
    if (!budget.Spend(1 + ranges_[node].count)) return false;
    const Weight here = distance[node];
    for (const Arc& arc : std::span(arcs_ + ranges_[node].first, ranges_[node].count)) {
      const NodeIndex head = arc.neighbor;
      if (here + arc.weight != distance[head] || !arc.open()) continue;
      if (head == root || hops_[head].first_arc != kNoArc) continue;
      hops_[head] = Extend(root, node, arc);
      queue_.push_back(head);
      missing -= is_end_[head];
    }
  }
  for (size_t i = 0; i < ends_.size(); ++i) {
    cells[i] = {distance[ends_[i]], hops_[ends_[i]].first_arc, hops_[ends_[i]].router};
  }
  return true;
}

FirstHops::Hop FirstHops::Extend(NodeIndex root, NodeIndex node, const Arc& arc) const {
  const Hop& hop = hops_[node];
  if (graph_.reversed()) return {arc.id, node != root && IsLan(node) ? hop.router : node};
  if (node == root) return {arc.id, arc.neighbor};
  return {hop.first_arc, IsLan(hop.router) ? arc.neighbor : hop.router};
}

}  // namespace pathkeeper
