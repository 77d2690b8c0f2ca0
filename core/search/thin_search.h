#ifndef PATHKEEPER_CORE_SEARCH_THIN_SEARCH_H_
#define PATHKEEPER_CORE_SEARCH_THIN_SEARCH_H_

#include <cstddef>

#include "pathkeeper/core/graph/budget.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// A front of more nodes than this is not thin.
inline constexpr size_t kThinFront = 128;

// Grows a tree on a long, thin graph, such as a chain of rings, where a band holds too few nodes to
// pay for a step. It is Pape's rule: new nodes wait in order of arrival, and one that improves
// after its scan goes ahead of them. That can take exponential time, so it gives up, and returns
// false, once the front is not thin or nodes average several scans. It also does if the budget
// ends.
//
// The arrays must be full of kInfinity and kNoArc. Requires non-negative weights.
[[nodiscard]] bool SearchThinGraph(const GraphView& graph, NodeIndex root, Budget& budget,
                                   Weight* labels, ArcId* parents);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_THIN_SEARCH_H_
