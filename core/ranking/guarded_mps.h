#ifndef PATHKEEPER_CORE_RANKING_GUARDED_MPS_H_
#define PATHKEEPER_CORE_RANKING_GUARDED_MPS_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists simple paths by MPS for as long as they are short and few walks have loops, where nothing
// keeps fewer books. Otherwise lazy deviation lists the rest, so its bounds hold here too.
void ListByGuardedMps(Listing& listing);

// Whether that should beat lazy deviation alone, which needs only part of a tree and less memory.
bool SuitsGuardedMps(const GraphView& graph, const RankingQuery& query);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_GUARDED_MPS_H_
