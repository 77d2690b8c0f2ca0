#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_REACH_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_REACH_H_

// The part of a graph that matters to a search from one root, and the two-way links in it.

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// Whether a path or cycle that has come from `root` to `tail` may go on over `arc`.
inline bool MayTake(const GraphView& graph, NodeIndex root, NodeIndex tail, const Arc& arc) {
  return arc.open() && graph.MayLeave(tail, root) && (arc.neighbor != root || graph.relays(root));
}

// The weight of the way back over the link of `arc`, or kInfinity if a search can use the link in
// one direction only: it is one-way or a loop, or one of its ends does not relay.
Weight WayBack(const GraphView& graph, NodeIndex tail, const Arc& arc);

// Tolls make the two arcs of a link differ although it costs the same both ways. Weighing both by
// their sum restores the symmetry: a path of weight w from s to t then weighs
// 2 w + Skew(t) - Skew(s), so the same paths are shortest.
inline Weight Skew(const GraphView& graph, NodeIndex node) {
  return graph.reversed() ? -graph.toll(node) : graph.toll(node);
}

// Whether the link of `arc`, whose other arc weighs `back`, costs the same both ways.
inline bool IsSymmetric(const GraphView& graph, NodeIndex tail, const Arc& arc, Weight back) {
  return arc.weight - Skew(graph, tail) == back - Skew(graph, arc.neighbor);
}

// Whether `arc` is negative, and its link is two-way with another cost on the way back.
bool IsLopsided(const GraphView& graph, NodeIndex tail, const Arc& arc);

struct Reach {
  NodeIndex root = kNoNode;
  std::vector<NodeIndex> nodes;   // Those that the root reaches, itself first.
  std::vector<uint8_t> contains;  // By node.
  // The two-way links among them on which going there and back weighs less than nothing. Any other
  // link can be treated as two arcs.
  std::vector<LinkIndex> negative_links;
};

// A LinkError if the root reaches a lopsided link. O(nodes + arcs log degree).
absl::StatusOr<Reach> FindReach(const GraphView& graph, NodeIndex root, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_REACH_H_
