#include "pathkeeper/core/routing/constraints.h"

namespace pathkeeper {

std::vector<NodeIndex> Stops(NodeIndex source, const Constraints& constraints, NodeIndex target) {
  std::vector<NodeIndex> stops = {source};
  for (const NodeIndex waypoint : constraints.waypoints) {
    if (waypoint != stops.back()) stops.push_back(waypoint);
  }
  if (target != stops.back() || stops.size() == 1) stops.push_back(target);
  return stops;
}

}  // namespace pathkeeper
