#ifndef PATHKEEPER_CORE_RANKING_MIXED_YEN_H_
#define PATHKEEPER_CORE_RANKING_MIXED_YEN_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists simple paths in a graph with negative two-way links, which no reweighting removes.
//
// Yen's algorithm needs only some exact search for the lightest simple path, and FindPath is one.
// Taking nodes and arcs away makes no negative cycle, so if FindPath answers for the whole graph it
// has an answer for each subproblem. Its refusals are passed on. O(k * nodes) calls of it.
void ListByMixedYen(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_MIXED_YEN_H_
