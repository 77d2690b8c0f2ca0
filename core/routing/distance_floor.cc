#include "pathkeeper/core/routing/distance_floor.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

// The tail and head of a changed arc as `graph` shows them.
std::pair<NodeIndex, NodeIndex> EndsIn(const GraphView& graph, const ArcChange& change) {
  return graph.reversed() ? std::pair(change.head, change.tail)
                          : std::pair(change.tail, change.head);
}

}  // namespace

bool DistanceFloor::Compute(const GraphView& graph, NodeIndex root, Budget& budget) {
  auto& tree = ThreadWorkspace<ShortestPathTree, DistanceFloor>();
  if (!GrowTree(graph, root, budget, tree).ok()) return false;
  root_ = root;
  floors_.assign(tree.distance.begin(), tree.distance.end());
  return true;
}

bool DistanceFloor::Follow(const GraphView& graph, const GraphDelta& delta, Budget& budget) {
  const auto is_shortcut = [&](const ArcChange& change) {
    const auto [tail, head] = EndsIn(graph, change);
    return change.after < change.before && (*this)[tail] + change.after < (*this)[head];
  };
  if (delta.nodes.empty() && std::none_of(delta.arcs.begin(), delta.arcs.end(), is_shortcut)) {
    return true;
  }
  return LowerFrom(graph, delta, budget);
}

bool DistanceFloor::LowerFrom(const GraphView& graph, const GraphDelta& delta, Budget& budget) {
  if (floors_.size() < graph.node_count()) floors_.resize(graph.node_count(), kInfinity);
  auto& lowered = ThreadWorkspace<MinHeap<>, DistanceFloor>();
  lowered.Clear();
  const auto relax = [&](NodeIndex tail, Weight weight, NodeIndex head) {
    const Weight floor = floors_[tail] + weight;
    if (floor >= floors_[head] || !graph.MayLeave(tail, root_)) return;
    floors_[head] = floor;
    lowered.Push(floor, head);
  };
  for (const ArcChange& change : delta.arcs) {
    const auto [tail, head] = EndsIn(graph, change);
    relax(tail, change.after, head);
  }
  for (const NodeIndex node : delta.nodes) lowered.Push(floors_[node], node);  // It may now relay.

  while (!lowered.empty()) {
    const auto [floor, node] = lowered.Pop();
    if (floor != floors_[node]) continue;
    if (!budget.Spend(1 + graph.Out(node).size())) return false;
    for (const Arc& arc : graph.Out(node)) relax(node, arc.weight, arc.neighbor);
  }
  return true;
}

}  // namespace pathkeeper
