#ifndef PATHKEEPER_CORE_ROUTING_DISTANCE_FLOOR_H_
#define PATHKEEPER_CORE_ROUTING_DISTANCE_FLOOR_H_

#include <cstddef>
#include <vector>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// Lower bounds on the distances from one root that outlast changes to the graph.
//
// They start exact, and stay potentials: no arc offers a shortcut. A rise cannot break that, so it
// costs nothing and only leaves them loose. A fall breaks it only if it makes its arc a shortcut,
// and then just the nodes that gain are visited.
//
// Requires non-negative weights. The graph may be reversed, if it always is. After a false return,
// which means that the budget ran out, the bounds are meaningless.
class DistanceFloor {
 public:
  [[nodiscard]] bool Compute(const GraphView& graph, NodeIndex root, Budget& budget);

  // `graph` is as `delta` left it.
  [[nodiscard]] bool Follow(const GraphView& graph, const GraphDelta& delta, Budget& budget);

  // kInfinity only if the root cannot reach the node.
  Weight operator[](NodeIndex node) const {
    return node < floors_.size() ? floors_[node] : kInfinity;
  }

  size_t MemoryUsage() const { return floors_.capacity() * sizeof(Weight); }

 private:
  bool LowerFrom(const GraphView& graph, const GraphDelta& delta, Budget& budget);

  NodeIndex root_ = kNoNode;
  LargeVector<Weight> floors_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_DISTANCE_FLOOR_H_
