#include "pathkeeper/core/dynamic/zero_cycles/dominators.h"

#include <algorithm>
#include <utility>

namespace pathkeeper {

void DominatorFinder::Find(const GraphView& graph, std::span<const NodeIndex> starts,
                           StepTest allowed, Budget& budget, Ancestry& dominators) {
  dominators.Reset(graph.node_count());
  if (!SearchDepthFirst(graph, starts, allowed, budget)) return;
  const std::span<const NodeIndex> nodes = order_.nodes();
  const auto last = static_cast<VertexId>(nodes.size());
  vertices_.clear();
  for (VertexId id = 0; id <= last; ++id) vertices_.push_back({.semidominator = id, .least = id});
  for (const NodeIndex start : starts) vertices_[VertexOf(start)].is_start = true;

  for (VertexId id = last; id > 0; --id) {
    const NodeIndex node = nodes[id - 1];
    if (!budget.Spend(4 * (1 + graph.In(node).size()))) return;
    Vertex& vertex = vertices_[id];
    if (vertex.is_start) vertex.semidominator = 0;
    for (const Arc& arc : graph.In(node)) {
      if (!order_.Has(arc.neighbor) || !allowed(arc.neighbor, node)) continue;
      const VertexId least = LeastOnTheWayUp(VertexOf(arc.neighbor));
      vertex.semidominator = std::min(vertex.semidominator, vertices_[least].semidominator);
    }
    vertex.next_waiting = std::exchange(vertices_[vertex.semidominator].first_waiting, id);
    const VertexId parent = vertex.ancestor = VertexOf(order_.parent(node));
    for (VertexId waiting = std::exchange(vertices_[parent].first_waiting, kNone); waiting != kNone;
         waiting = vertices_[waiting].next_waiting) {
      const VertexId least = LeastOnTheWayUp(waiting);
      vertices_[waiting].dominator = vertices_[least].semidominator < parent ? least : parent;
    }
  }

  for (VertexId id = 1; id <= last; ++id) {
    VertexId& dominator = vertices_[id].dominator;
    if (dominator != vertices_[id].semidominator) dominator = vertices_[dominator].dominator;
    dominators.Add(nodes[id - 1], dominator == 0 ? kNoNode : nodes[dominator - 1]);
  }
  dominators.NumberSubtrees();
}

bool DominatorFinder::SearchDepthFirst(const GraphView& graph, std::span<const NodeIndex> starts,
                                       StepTest allowed, Budget& budget) {
  order_.Reset(graph.node_count());
  for (const NodeIndex start : starts) {
    if (order_.Has(start)) continue;
    order_.Add(start, kNoNode);
    for (visits_.assign(1, {start}); !visits_.empty();) {
      if (!budget.Spend()) return false;
      const NodeIndex node = visits_.back().node;
      if (visits_.back().next_arc == graph.Out(node).size()) {
        visits_.pop_back();
        continue;
      }
      const NodeIndex head = graph.Out(node)[visits_.back().next_arc++].neighbor;
      if (order_.Has(head) || !allowed(node, head)) continue;
      order_.Add(head, node);
      visits_.push_back({head});
    }
  }
  return true;
}

// Among the vertices that are done. It shortens the way for later calls.
DominatorFinder::VertexId DominatorFinder::LeastOnTheWayUp(VertexId vertex) {
  if (vertices_[vertex].ancestor == kNone) return vertex;
  for (VertexId id = vertex; vertices_[vertices_[id].ancestor].ancestor != kNone;
       id = vertices_[id].ancestor) {
    climbed_.push_back(id);
  }
  for (; !climbed_.empty(); climbed_.pop_back()) {
    Vertex& below = vertices_[climbed_.back()];
    const Vertex& above = vertices_[below.ancestor];
    if (vertices_[above.least].semidominator < vertices_[below.least].semidominator) {
      below.least = above.least;
    }
    below.ancestor = above.ancestor;
  }
  return vertices_[vertex].least;
}

}  // namespace pathkeeper
