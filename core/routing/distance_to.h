#ifndef PATHKEEPER_CORE_ROUTING_DISTANCE_TO_H_
#define PATHKEEPER_CORE_ROUTING_DISTANCE_TO_H_

#include <optional>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/partial_search.h"

namespace pathkeeper {

// The distances to one node, from a search that runs only as far as the questions asked of it.
// They are what aims the searches of this folder. Requires non-negative weights. Reusable.
class DistanceTo {
 public:
  DistanceTo() = default;
  DistanceTo(const DistanceTo&) = delete;
  DistanceTo& operator=(const DistanceTo&) = delete;

  // `budget` must outlive the questions.
  void Start(const GraphView& graph, NodeIndex target, Budget& budget);

  // The distance from `node`, or kInfinity. If that exceeds `limit`, the result may be any lower
  // bound that does too; and once the budget has run out, any lower bound at all.
  Weight From(NodeIndex node, Weight limit = kInfinity) {
    const Weight distance = search_.distance(node);
    return distance <= radius_ ? distance : SearchOn(node, limit);
  }

 private:
  Weight SearchOn(NodeIndex node, Weight limit);

  std::optional<GraphView> reversed_;
  Budget* budget_ = nullptr;
  PartialSearch search_;
  Weight radius_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_DISTANCE_TO_H_
