#ifndef PATHKEEPER_CORE_SEARCH_CERTIFICATE_H_
#define PATHKEEPER_CORE_SEARCH_CERTIFICATE_H_

#include <optional>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// Proves that `tree` holds shortest paths, or returns INTERNAL with the first flaw.
//
// The distances are the proof, as potentials (Isotani, "Algoritmos para caminhos mínimos"): no arc
// offers a shortcut, so no path is shorter, and the parents lead to the root over arcs that add up
// exactly, so some path is that short. Weights may be negative. O(nodes + arcs log degree).
absl::Status VerifyTree(const GraphView& graph, const ShortestPathTree& tree);

// Proves that `path` is a shortest simple path from the root of `potentials` to `target`, or that
// there is none if it is absent. `potentials` is verified too, so it may come from anywhere.
// `graph` must not be reversed.
absl::Status VerifyPath(const GraphView& graph, const ShortestPathTree& potentials,
                        NodeIndex target, const std::optional<Path>& path);

// Half of VerifyTree: whether the parents lead to the root over arcs that add up to the distances.
bool ParentsSpellPaths(const GraphView& graph, const ShortestPathTree& tree);

// The same three, unless the budget ends.
absl::Status VerifyTree(const GraphView& graph, const ShortestPathTree& tree, Budget& budget);
absl::Status VerifyPath(const GraphView& graph, const ShortestPathTree& potentials,
                        NodeIndex target, const std::optional<Path>& path, Budget& budget);
absl::StatusOr<bool> ParentsSpellPaths(const GraphView& graph, const ShortestPathTree& tree,
                                       Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_CERTIFICATE_H_
