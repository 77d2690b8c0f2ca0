#ifndef PATHKEEPER_CORE_SEARCH_GUARDED_PAPE_H_
#define PATHKEEPER_CORE_SEARCH_GUARDED_PAPE_H_

#include <cstddef>
#include <cstdint>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// When to give up. Work is counted in arcs, since one hub may be scanned again for every other
// node.
struct PapeLimits {
  size_t widest_front = 0;      // Of nodes that wait.
  int64_t spare_work = 0;       // For repeated scans, besides the share below.
  int64_t repeats_percent = 0;  // Of the work of the first scans so far.
};

// Grows a tree by Pape's rule: new nodes wait in order of arrival, and one that improves after its
// scan goes ahead of them. It beats bands on a small graph or a long, thin one, such as a chain of
// rings, where a band holds too few nodes to pay for a step; and on one that is numbered layer by
// layer, whose memory it reads in sequence.
//
// Unlike "ford-deque" it must not take exponential time, so it gives up, and returns false, at
// its limits or when the budget ends.
//
// The arrays must be full of kInfinity and kNoArc. Requires non-negative weights.
[[nodiscard]] bool TryPape(const GraphView& graph, NodeIndex root, const PapeLimits& limits,
                           Budget& budget, Weight* labels, ArcId* parents);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_GUARDED_PAPE_H_
