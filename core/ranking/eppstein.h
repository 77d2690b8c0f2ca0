#ifndef PATHKEEPER_CORE_RANKING_EPPSTEIN_H_
#define PATHKEEPER_CORE_RANKING_EPPSTEIN_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists walks by Eppstein's algorithm ("Finding the k shortest paths"; Pisaruk, "k-menores
// caminhos", section 7.2). The default for walks.
//
// A walk is the sequence of its sidetracks from the tree to the target. Each node has a persistent
// heap of the sidetracks along its path in the tree, so that every walk has at most four
// successors: swap its last sidetrack for a child in the heap, or append the best one. Heaps are
// built only for the nodes that walks come to, and the tree only somewhat beyond the weight of the
// last walk.
//
// One tree, then O(log k) for each walk, plus its length unless only weights are asked for.
void ListByEppstein(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_EPPSTEIN_H_
