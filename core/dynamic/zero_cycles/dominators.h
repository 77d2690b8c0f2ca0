#ifndef PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_DOMINATORS_H_
#define PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_DOMINATORS_H_

#include <cstdint>
#include <span>

#include "pathkeeper/core/dynamic/zero_cycles/ancestry.h"

namespace pathkeeper {

// Finds dominator trees. A node *dominates* another if every path from the starts to the other
// passes through it. This is the simple version of Lengauer and Tarjan's algorithm, without
// recursion: O(arcs log nodes) in the part of the graph that it reaches. Reusable.
class DominatorFinder {
 public:
  // Fills `dominators` with the nodes that the allowed steps lead to, so that IsAbove tells
  // whether one dominates another. It is left empty if the budget ends.
  void Find(const GraphView& graph, std::span<const NodeIndex> starts, StepTest allowed,
            Budget& budget, Ancestry& dominators);

 private:
  // Vertex i + 1 is the node at place i of the depth-first search. Vertex 0 leads to the starts.
  using VertexId = uint32_t;
  static constexpr VertexId kNone = ~VertexId{0};

  struct Vertex {
    VertexId semidominator;
    VertexId least;             // Of the least semidominator on the way up to `ancestor`.
    VertexId ancestor = kNone;  // Set once the vertex is done.
    VertexId dominator = 0;
    VertexId first_waiting = kNone;  // A list of those whose semidominator this is.
    VertexId next_waiting = kNone;
    bool is_start = false;
  };

  struct Visit {
    NodeIndex node;
    uint32_t next_arc = 0;
  };

  bool SearchDepthFirst(const GraphView& graph, std::span<const NodeIndex> starts, StepTest allowed,
                        Budget& budget);
  VertexId VertexOf(NodeIndex node) const { return node == kNoNode ? 0 : order_.place(node) + 1; }
  VertexId LeastOnTheWayUp(VertexId vertex);

  Ancestry order_;
  LargeVector<Visit> visits_;
  LargeVector<Vertex> vertices_;
  LargeVector<VertexId> climbed_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_DOMINATORS_H_
