#include "pathkeeper/core/ranking/mixed_yen.h"

#include <vector>

#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/ranking/yen.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {

void ListByMixedYen(Listing& listing) {
  const GraphView& graph = listing.graph();
  absl::StatusOr<Digraph> copy = CopyGraph(graph, listing.budget());
  if (!copy.ok()) return;
  Digraph& subgraph = *copy;
  ListByYenWith(listing, [&](const Subproblem& subproblem, std::vector<Hop>& hops) {
    // The first search sees the graph as it is, so that it finds a cycle through the source.
    const std::span<const Hop> drained = subproblem.prefix.first(
        subproblem.banned.empty() ? subproblem.prefix.size() - 1 : subproblem.prefix.size());
    for (const Hop& hop : drained) subgraph.SetRelays(hop.node, false);
    for (const ArcId arc : subproblem.banned) subgraph.SetWeight(arc, kInfinity);
    const Hop& spur = subproblem.prefix.back();
    const absl::StatusOr<PathAnswer> answer =
        FindPath(subgraph.view(), spur.node, listing.target(), {}, listing.budget());
    for (const Hop& hop : drained) subgraph.SetRelays(hop.node, graph.relays(hop.node));
    for (const ArcId arc : subproblem.banned) subgraph.SetWeight(arc, graph.weight(arc));

    if (!answer.ok()) return listing.Fail(answer.status());
    if (!answer->path.has_value()) return true;
    Weight weight = spur.weight;
    for (const ArcId arc : answer->path->arcs) {
      weight += graph.weight(arc);
      hops.push_back({graph.head(arc), arc, weight});
    }
    return true;
  });
}

}  // namespace pathkeeper
