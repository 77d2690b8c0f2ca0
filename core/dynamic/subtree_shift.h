#ifndef PATHKEEPER_CORE_DYNAMIC_SUBTREE_SHIFT_H_
#define PATHKEEPER_CORE_DYNAMIC_SUBTREE_SHIFT_H_

#include "pathkeeper/core/dynamic/repair_trace.h"

namespace pathkeeper {

// The default RepairFunction. It moves whole subtrees and keeps single nodes out of the queue.
//
// First each subtree below a changed tree arc shifts with it, which leaves every distance the
// weight of a real path. Only arcs into nodes that rose, arcs out of nodes that fell, and arcs that
// got lighter can then offer shortcuts. The greatest gain is taken first, and the subtree below it
// follows at once (the ball-and-string order of Narváez, Siu and Tzeng), so after a single change a
// node moves at most twice. The work is that of scanning the nodes that move.
bool ShiftSubtrees(const GraphView& graph, const GraphDelta& delta, const TreeArrays& tree,
                   RepairTrace& trace);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_SUBTREE_SHIFT_H_
