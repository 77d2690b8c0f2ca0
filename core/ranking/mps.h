#ifndef PATHKEEPER_CORE_RANKING_MPS_H_
#define PATHKEEPER_CORE_RANKING_MPS_H_

#include <optional>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists simple paths by the algorithm of Martins, Pascoal and Santos ("O Problema do Caminho Mais
// Curto com um só Objectivo", section 4.3).
//
// After one tree to the target it never searches: it ranks the walks made of a simple prefix, one
// arc and the tree's path, and drops those with a loop. There can be exponentially many of those,
// so it gives up with RESOURCE_EXHAUSTED once they have taken 64 MiB, whatever the budget allows.
void ListByMps(Listing& listing);

// Where a listing stands: the heaviest weight so far, and the paths of it that were listed.
struct ListedTies {
  Weight weight = 0;
  absl::flat_hash_set<std::vector<ArcId>> paths;
};

// Lists by MPS on `tree`, the target's, until its walks have more than a few dozen hops for each
// path, or it holds much of the memory that it may. Returns where that left the listing, or nothing
// if the listing has ended.
std::optional<ListedTies> TryMps(Listing& listing, const ShortestPathTree& tree);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_MPS_H_
