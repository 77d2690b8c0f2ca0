#include "pathkeeper/core/ranking/guarded_mps.h"

#include <algorithm>
#include <cstddef>
#include <optional>

#include "pathkeeper/core/ranking/lazy_deviation.h"
#include "pathkeeper/core/ranking/mps.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {

void ListByGuardedMps(Listing& listing) {
  RankingQuery query = listing.query();
  ShortestPathTree grown;
  if (query.to_target == nullptr) {
    if (!GrowTree(listing.graph().Reversed(), query.target, listing.budget(), grown).ok()) return;
    query.to_target = &grown;
  }
  const std::optional<ListedTies> listed = TryMps(listing, *query.to_target);
  if (!listed) return;
  listing.HoldNothing();

  // Lazy deviation starts again from the first path, and may take ties in another order.
  const auto add_if_new = [&](const Path& path) {
    return path.weight < listed->weight ||
           (path.weight == listed->weight && listed->paths.contains(path.arcs)) ||
           listing.Add(path);
  };
  query.weights_only = false;
  Listing rest(listing.graph(), query, listing.budget(), add_if_new);
  ListByLazyDeviation(rest);
  listing.Fail(rest.status());
}

bool SuitsGuardedMps(const GraphView& graph, const RankingQuery& query) {
  constexpr size_t kMostNodes = 1024;
  constexpr size_t kMostPaths = 4096;
  constexpr size_t kNodesAPathPaysFor = 16;
  return query.k > 1 && query.k <= kMostPaths &&
         graph.node_count() <= std::min(kMostNodes, kNodesAPathPaysFor * query.k);
}

}  // namespace pathkeeper
