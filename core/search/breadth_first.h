#ifndef PATHKEEPER_CORE_SEARCH_BREADTH_FIRST_H_
#define PATHKEEPER_CORE_SEARCH_BREADTH_FIRST_H_

#include <optional>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {

// The one weight that all open arcs have, as when counting hops, if there is such. O(1).
std::optional<Weight> UniformWeight(const GraphView& graph);

// Labels the nodes that `root` reaches, when every open arc weighs `weight`. The arrays must be
// full of kInfinity and kNoArc. O(nodes + arcs), and it ends once no node is left to reach.
// Returns false if the budget ends.
[[nodiscard]] bool SearchBreadthFirst(const GraphView& graph, NodeIndex root, Weight weight,
                                      Budget& budget, Weight* labels, ArcId* parents);

// FAILED_PRECONDITION, with two links that differ, unless all open arcs have one weight.
absl::StatusOr<TreeAnswer> BreadthFirstTree(const SearchRequest& request, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_BREADTH_FIRST_H_
