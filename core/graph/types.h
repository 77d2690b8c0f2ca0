#ifndef PATHKEEPER_CORE_GRAPH_TYPES_H_
#define PATHKEEPER_CORE_GRAPH_TYPES_H_

// The vocabulary of the algorithms. A user has nodes, links and costs; an algorithm has node
// indices, arcs and weights.

#include <cstdint>
#include <limits>
#include <vector>

namespace pathkeeper {

using NodeIndex = uint32_t;
using LinkIndex = uint32_t;

// One direction of a link: 2 * link from its source to its target, and 2 * link + 1 for the way
// back, which only a two-way link has.
using ArcId = uint32_t;

// An exact cost or distance, as a whole number of the graph's units (see decimal.h).
using Weight = int64_t;

inline constexpr NodeIndex kNoNode = std::numeric_limits<NodeIndex>::max();
inline constexpr LinkIndex kNoLink = std::numeric_limits<LinkIndex>::max();
inline constexpr ArcId kNoArc = std::numeric_limits<ArcId>::max();

// No simple path weighs more than this in magnitude: a graph that could have one is refused.
// Walks have no such bound and must check their sums.
inline constexpr Weight kMaxPathWeight = Weight{1} << 58;

// The weight of a closed arc and the distance of an unreached node. Three of them add up without
// overflow, and a non-negative distance plus a closed arc improves nothing, so a search on
// non-negative weights needs no test for either.
inline constexpr Weight kInfinity = Weight{1} << 61;

constexpr ArcId ForwardArc(LinkIndex link) { return 2 * link; }
constexpr ArcId BackwardArc(LinkIndex link) { return 2 * link + 1; }
constexpr LinkIndex LinkOf(ArcId arc) { return arc / 2; }
constexpr bool IsBackward(ArcId arc) { return (arc & 1) != 0; }
constexpr ArcId Opposite(ArcId arc) { return arc ^ 1; }

// An entry of a node's adjacency list.
struct Arc {
  NodeIndex neighbor;  // The head in a list of outgoing arcs, the tail in one of incoming arcs.
  ArcId id;
  Weight weight;

  bool open() const { return weight != kInfinity; }
};

// A path or walk. With no arcs it leads from a node to itself.
struct Path {
  Weight weight = 0;
  std::vector<ArcId> arcs;

  friend auto operator<=>(const Path&, const Path&) = default;
};

// An arc whose weight changed. One that was added had weight kInfinity, and one that was removed
// has it now.
struct ArcChange {
  NodeIndex tail;
  NodeIndex head;
  ArcId id;
  Weight before;
  Weight after;
};

// What became of a graph between two revisions. No arc or node is listed twice.
struct GraphDelta {
  std::vector<ArcChange> arcs;
  // Nodes that were added or removed, or whose own state (relaying, toll, being a LAN) changed.
  std::vector<NodeIndex> nodes;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GRAPH_TYPES_H_
