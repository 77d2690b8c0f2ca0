#ifndef PATHKEEPER_CORE_DYNAMIC_REPAIR_TRACE_H_
#define PATHKEEPER_CORE_DYNAMIC_REPAIR_TRACE_H_

// The contract between RepairTree and the algorithms that it runs.

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// A tree's arrays, open for writing.
struct TreeArrays {
  NodeIndex root;
  std::span<Weight> distance;
  std::span<ArcId> parent;
};

// What a repair overwrote, in order. A node may be listed many times.
struct RepairTrace {
  struct Move {
    NodeIndex node;
    Weight distance;
  };
  struct Switch {
    NodeIndex node;
    ArcId parent;
  };

  std::span<const Move> moves;  // In the algorithm's workspace: valid until it runs again.
  std::vector<Switch> switches;
};

// Makes `tree`, which was right before `delta`, a shortest-path tree of `graph`, and lists in
// `trace`, which starts empty, each distance and parent that it overwrites. Ties may fall any way.
//
// It may give up and return false if recomputing would be cheaper; then only the switches need be
// complete. No weight is or was negative, and the arrays cover all of the graph's nodes. `graph`
// may be reversed, but `delta` never is.
using RepairFunction = bool (*)(const GraphView& graph, const GraphDelta& delta,
                                const TreeArrays& tree, RepairTrace& trace);

// The tail and head of a changed arc as `graph` shows them.
inline std::pair<NodeIndex, NodeIndex> EndsIn(const GraphView& graph, const ArcChange& change) {
  return graph.reversed() ? std::pair(change.head, change.tail)
                          : std::pair(change.tail, change.head);
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_REPAIR_TRACE_H_
