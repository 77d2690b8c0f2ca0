#ifndef PATHKEEPER_CORE_RANKING_LAZY_DEVIATION_H_
#define PATHKEEPER_CORE_RANKING_LAZY_DEVIATION_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists simple paths with as little searching as possible. The default.
//
// Every path but the first leaves a listed one by a *sidetrack*: an arc that the listed path does
// not take, from a node after its own sidetrack. So the unlisted paths fall into disjoint classes,
// one for each listed path and sidetrack, and the next path is the best of some class. One tree of
// paths to the target bounds each class from below, and all else is put off until that bound is the
// least: finding the best of the class (see DetourSearch), queueing more than the first few
// sidetracks of a path, and growing the tree itself.
//
// Typically one partial tree plus the length of each path, in a few words of memory for each. At
// worst a search for each sidetrack. With RankingQuery::to_target, no work depends on the size of
// the graph.
void ListByLazyDeviation(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_LAZY_DEVIATION_H_
