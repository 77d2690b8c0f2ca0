#ifndef PATHKEEPER_CORE_RANKING_HMS_H_
#define PATHKEEPER_CORE_RANKING_HMS_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists simple paths by the algorithm of Hershberger, Maxel and Suri (Pisaruk, "k-menores
// caminhos", ch. 4).
//
// The classes of unlisted paths are the forks of the prefix tree, each of which takes one search,
// and its unbranched stretches, each of which takes two trees and a pass over the arcs. That
// shortcut can fail on one-way links; it is then noticed, and the stretch is searched node by node.
// O(k) searches while it holds, and Yen's O(k * nodes) at worst.
void ListByHms(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_HMS_H_
