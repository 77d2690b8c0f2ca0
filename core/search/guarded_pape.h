#ifndef PATHKEEPER_CORE_SEARCH_GUARDED_PAPE_H_
#define PATHKEEPER_CORE_SEARCH_GUARDED_PAPE_H_

#include <cstddef>

#include "pathkeeper/core/graph/budget.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// Grows a tree by Pape's rule: new nodes wait in order of arrival, and one that improves after its
// scan goes ahead of them. It beats bands on a long, thin graph, such as a chain of rings, where a
// band holds too few nodes to pay for a step; and on one that is numbered layer by layer, whose
// memory it reads in sequence.
//
// Unlike "ford-deque" it must not take exponential time, so it gives up, and returns false, once
// more than `widest_front` nodes wait or arcs average several scans. It also does if the budget
// ends.
//
// The arrays must be full of kInfinity and kNoArc. Requires non-negative weights.
[[nodiscard]] bool TryPape(const GraphView& graph, NodeIndex root, size_t widest_front,
                           Budget& budget, Weight* labels, ArcId* parents);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_GUARDED_PAPE_H_
