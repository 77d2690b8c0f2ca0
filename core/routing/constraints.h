#ifndef PATHKEEPER_CORE_ROUTING_CONSTRAINTS_H_
#define PATHKEEPER_CORE_ROUTING_CONSTRAINTS_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// A ceiling on what a route adds up to in another metric, such as hops or delay.
struct Bound {
  GraphView metric;  // No weight may be negative.
  Weight most;       // In that metric's units, and itself allowed.
};

// What a route must do besides being light.
//
// Each metric is a view of the same nodes and links as the graph that is searched, with the same
// arcs closed, in units of its own.
struct Constraints {
  static constexpr size_t kMaxBounds = 2;

  std::vector<Bound> bounds;
  // Orders the routes that weigh the same.
  std::optional<GraphView> tie_break;
  // Nodes to pass through in this order. Each must relay and is paid its toll, unless it only
  // repeats the source at the start or the target at the end.
  std::vector<NodeIndex> waypoints;
};

// The source, the waypoints and the target, without immediate repeats. A *leg* joins two
// neighbours in this list, and there is always one: it may lead from the source to itself.
std::vector<NodeIndex> Stops(NodeIndex source, const Constraints& constraints, NodeIndex target);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_CONSTRAINTS_H_
