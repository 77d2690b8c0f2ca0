#include "pathkeeper/core/ranking/subgraph_search.h"

#include <algorithm>

namespace pathkeeper {

bool SubgraphSearch::Solve(Listing& listing, const Subproblem& subproblem, std::vector<Hop>& hops) {
  const GraphView& graph = listing.graph();
  const Hop spur = subproblem.prefix.back();
  if (!Search(listing, graph, subproblem, spur, listing.target(),
              [](NodeIndex, Weight) { return true; })) {
    return false;
  }
  if (labels_[listing.target()].distance == kInfinity) return true;
  const auto start = static_cast<ptrdiff_t>(hops.size());
  for (NodeIndex node = listing.target(); node != spur.node; node = graph.tail(hops.back().arc)) {
    hops.push_back({node, labels_[node].arc, labels_[node].distance});
  }
  std::reverse(hops.begin() + start, hops.end());
  return true;
}

bool SubgraphSearch::GrowToTarget(Listing& listing, std::span<const Hop> prefix, Weight limit) {
  return Search(listing, listing.graph().Reversed(), {.prefix = prefix},
                {listing.target(), kNoArc, 0}, kNoNode, [&](NodeIndex, Weight distance) {
                  return IsWithin(prefix.back().weight + distance, limit);
                });
}

bool SubgraphSearch::GrowFromSpur(Listing& listing, const Subproblem& subproblem,
                                  SubgraphSearch& to_target, Weight limit) {
  return Search(listing, listing.graph(), subproblem, subproblem.prefix.back(), kNoNode,
                [&](NodeIndex node, Weight distance) {
                  return IsWithin(distance + to_target[node].distance, limit);
                });
}

bool SubgraphSearch::IsWithin(Weight bound, Weight limit) {
  if (bound > limit) least_left_out_ = std::min(least_left_out_, bound);
  return bound <= limit;
}

template <typename Admit>
bool SubgraphSearch::Search(Listing& listing, const GraphView& graph, const Subproblem& subproblem,
                            const Hop& root, NodeIndex last, Admit admit) {
  least_left_out_ = kInfinity;
  labels_.Reset(graph.node_count());
  queue_.Clear();
  settled_.clear();
  for (const Hop& hop : subproblem.prefix) labels_[hop.node].distance = 0;  // Nothing improves it.
  labels_[root.node].distance = root.weight;
  queue_.Push(root.weight, root.node);

  // Sorted, since a spur with many arcs may have most of them banned.
  std::vector<ArcId> banned(subproblem.banned.begin(), subproblem.banned.end());
  std::sort(banned.begin(), banned.end());
  while (!queue_.empty()) {
    const auto [distance, node] = queue_.Pop();
    if (distance != labels_[node].distance) continue;
    settled_.push_back(node);
    if (node == last) break;
    if (node == listing.target() && node != root.node) continue;
    if (!listing.Spend(1 + graph.Out(node).size())) return false;
    for (const Arc& arc : graph.Out(node)) {
      Label& label = labels_[arc.neighbor];
      if (distance + arc.weight >= label.distance || !listing.MayEnter(arc.neighbor)) continue;
      if (node == root.node && std::binary_search(banned.begin(), banned.end(), arc.id)) continue;
      if (!admit(arc.neighbor, distance + arc.weight)) continue;
      label = {distance + arc.weight, arc.id};
      queue_.Push(label.distance, arc.neighbor);
    }
  }
  return listing.Spend(subproblem.prefix.size());
}

}  // namespace pathkeeper
