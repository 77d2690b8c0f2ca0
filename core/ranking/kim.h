#ifndef PATHKEEPER_CORE_RANKING_KIM_H_
#define PATHKEEPER_CORE_RANKING_KIM_H_

#include "absl/status/status.h"

#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// A FAILED_PRECONDITION LinkError unless every link that a path could pass either way is open both
// ways at one cost. Tolls do not count. O(arcs log degree).
absl::Status CheckKimApplies(const GraphView& graph);

// Lists simple paths by the algorithm of Katoh, Ibaraki and Mine (Pisaruk, "k-menores caminhos",
// ch. 5), on a graph that passes that check or a reweighting of one.
//
// Listing a path splits its class in three, and on two-way links two trees always find the best of
// each: O(k) searches at worst. Unlike the published algorithm, it allows weights of zero.
void ListByKim(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_KIM_H_
