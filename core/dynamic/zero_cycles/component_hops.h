#ifndef PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_COMPONENT_HOPS_H_
#define PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_COMPONENT_HOPS_H_

// Next hops inside a component of tight arcs (see tight_components.h).
//
// Elsewhere a node takes over the hops of the nodes before it. Here that could credit it with a
// hop whose only way crosses some node twice. Dominator trees rule most such hops out, one path
// each proves most others, and a ForkSearch decides the rest. That search is needed only where
// routers lie on cycles of weight zero with LANs.

#include <span>

#include "absl/status/statusor.h"

#include "pathkeeper/core/dynamic/next_hops.h"

namespace pathkeeper {

// A hop of the node at this position among a component's members.
struct MemberHop {
  NodeIndex member;
  NextHop hop;
};

// In both functions, `members` is sorted and has several nodes, and so does not have the root. The
// result is ordered by member, and may list a hop twice.

// `entering` has the first arcs that come to a LAN among the members from outside without having
// met a router, and so have kNoNode for one. Returns what the members get from those: the same arc
// at each LAN that it goes on to, and a whole hop at and beyond each router.
absl::StatusOr<LargeVector<MemberHop>> SpreadHopsFromRoot(const TreeInGraph& in,
                                                          std::span<const NodeIndex> members,
                                                          LargeVector<MemberHop> entering,
                                                          Budget& budget);

// For a reversed graph. `leaving` has the members' hops whose first arc leaves the component.
// Returns all of their hops.
absl::StatusOr<LargeVector<MemberHop>> SpreadHopsToRoot(const TreeInGraph& in,
                                                        std::span<const NodeIndex> members,
                                                        LargeVector<MemberHop> leaving,
                                                        Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_COMPONENT_HOPS_H_
