#include "pathkeeper/core/routing/distance_to.h"

#include <algorithm>

namespace pathkeeper {

void DistanceTo::Start(const GraphView& graph, NodeIndex target, Budget& budget) {
  reversed_ = graph.Reversed();
  budget_ = &budget;
  search_.Start(*reversed_, target);
  radius_ = 0;
}

Weight DistanceTo::SearchOn(NodeIndex node, Weight limit) {
  while (search_.distance(node) > radius_ && radius_ <= limit && budget_->status().ok()) {
    const bool go_on = budget_->Spend(search_.engine().Step());
    radius_ = search_.Radius();
    if (!go_on) break;
  }
  return std::min(search_.distance(node), radius_);
}

}  // namespace pathkeeper
