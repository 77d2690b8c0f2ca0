#ifndef PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_TIGHT_COMPONENTS_H_
#define PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_TIGHT_COMPONENTS_H_

#include <span>

#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/dynamic/zero_cycles/ancestry.h"

namespace pathkeeper {

// Calls `visit` with the sorted members of each strongly connected component of the tight arcs
// that leads to `start`, after those that lead to it. A component with several members is held
// together by cycles of weight zero.
//
// Nodes that are done are left out, and `visit` must make the members so. Returns false if `visit`
// does, or if the budget ends. Gabow's path-based algorithm, without recursion: O(nodes + arcs).
[[nodiscard]] bool ForEachTightComponent(
    const TreeInGraph& in, NodeIndex start, NodeTest is_done, Budget& budget,
    absl::FunctionRef<bool(std::span<const NodeIndex> members)> visit);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_TIGHT_COMPONENTS_H_
