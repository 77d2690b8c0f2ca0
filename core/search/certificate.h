#ifndef PATHKEEPER_CORE_SEARCH_CERTIFICATE_H_
#define PATHKEEPER_CORE_SEARCH_CERTIFICATE_H_

#include "absl/status/status.h"

#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// Proves that `tree` holds shortest paths, or returns INTERNAL with the first flaw.
//
// The distances are the proof, as potentials (Isotani, "Algoritmos para caminhos mínimos"): no arc
// offers a shortcut, so no path is shorter, and the parents lead to the root over arcs that add up
// exactly, so some path is that short. Weights may be negative. O(nodes + arcs log degree).
absl::Status VerifyTree(const GraphView& graph, const ShortestPathTree& tree);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_CERTIFICATE_H_
