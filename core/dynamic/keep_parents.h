#ifndef PATHKEEPER_CORE_DYNAMIC_KEEP_PARENTS_H_
#define PATHKEEPER_CORE_DYNAMIC_KEEP_PARENTS_H_

#include <span>

#include "pathkeeper/core/dynamic/repair_trace.h"

namespace pathkeeper {

// Gives nodes of a shortest-path tree their former parents back wherever those tie, so that routes
// do not flap. If a node is listed twice, the earlier parent has the better claim.
//
// The only tying parent that is not restored is one that now lies below the node, across a cycle of
// weight zero that has no other way in.
void KeepParents(const GraphView& graph, std::span<const RepairTrace::Switch> former,
                 const TreeArrays& tree);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_KEEP_PARENTS_H_
