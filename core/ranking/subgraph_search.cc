#include "pathkeeper/core/ranking/subgraph_search.h"

#include <algorithm>

namespace pathkeeper {

bool SubgraphSearch::Solve(Listing& listing, const Subproblem& subproblem, std::vector<Hop>& hops) {
  const GraphView& graph = listing.graph();
  const Hop spur = subproblem.prefix.back();
  if (!Search(listing, graph, subproblem, spur, listing.target())) return false;
  if (labels_[listing.target()].distance == kInfinity) return true;
  const auto start = static_cast<ptrdiff_t>(hops.size());
  for (NodeIndex node = listing.target(); node != spur.node; node = graph.tail(hops.back().arc)) {
    hops.push_back({node, labels_[node].arc, labels_[node].distance});
  }
  std::reverse(hops.begin() + start, hops.end());
  return true;
}

bool SubgraphSearch::GrowFromSpur(Listing& listing, const Subproblem& subproblem) {
  return Search(listing, listing.graph(), subproblem, subproblem.prefix.back(), kNoNode);
}

bool SubgraphSearch::GrowToTarget(Listing& listing, std::span<const Hop> prefix) {
  return Search(listing, listing.graph().Reversed(), {.prefix = prefix},
                {listing.target(), kNoArc, 0}, kNoNode);
}

// Stops once `last` is settled.
bool SubgraphSearch::Search(Listing& listing, const GraphView& graph, const Subproblem& subproblem,
                            const Hop& root, NodeIndex last) {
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
      label = {distance + arc.weight, arc.id};
      queue_.Push(label.distance, arc.neighbor);
    }
  }
  return listing.Spend(subproblem.prefix.size());
}

}  // namespace pathkeeper
