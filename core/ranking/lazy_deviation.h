#ifndef PATHKEEPER_CORE_RANKING_LAZY_DEVIATION_H_
#define PATHKEEPER_CORE_RANKING_LAZY_DEVIATION_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists simple paths with as little searching as possible. The default.
//
// Every path but the first leaves a listed one by an arc that the listed path does not take, after
// that path's own fork. So the unlisted paths fall into disjoint classes, one for each listed path
// and such arc, and the next path is the best of some class. One tree of paths to the target bounds
// each class from below, and Eppstein's heaps produce the classes in the order of those bounds, a
// few at a time. Only a class at the front is looked at: its bound is exact if the tree's path
// avoids the prefix, and otherwise a DetourSearch raises the bound or finds the best path.
//
// Typically a part of one tree plus the length of each path, in a few words of memory for each. At
// worst a search for each class. With RankingQuery::to_target, the work depends on the paths and on
// what the searches visit, not on the size of the graph.
void ListByLazyDeviation(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_LAZY_DEVIATION_H_
