#ifndef PATHKEEPER_CORE_SEARCH_NAMED_THORUP_HIERARCHY_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_THORUP_HIERARCHY_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// Thorup's component hierarchy: for each power of two, the components that the lighter links hold
// together. It serves every root and both directions.
//
// A link counts with the sum of its two arcs, which tolls leave symmetric (see Skew in reach.h).
// Nodes that do not relay hold nothing together, and stay outside.
struct ThorupHierarchy {
  // Components are numbered after the nodes, which are the leaves.
  using Id = uint32_t;
  static constexpr Id kNone = ~Id{0};

  struct Component {
    uint32_t shift = 0;  // A link between two of its children weighs at least 2 to this power.
    uint32_t span = 0;   // A bound on its diameter, in that unit.
    uint32_t first_bucket = 0;  // It has span + 1 of them.
    uint32_t first_child = 0;
    uint32_t child_count = 0;
  };

  bool IsLeaf(Id id) const { return id < leaf_count; }
  const Component& component(Id id) const { return components[id - leaf_count]; }
  std::span<const Id> ChildrenOf(Id id) const {
    return {children.data() + component(id).first_child, component(id).child_count};
  }

  NodeIndex leaf_count = 0;
  std::vector<Id> parent;  // By id. kNone at the top of each connected part of the graph.
  std::vector<Component> components;
  std::vector<Id> children;
  size_t bucket_count = 0;  // O(nodes).
};

// FAILED_PRECONDITION unless every open link but a loop is two-way, with one positive cost.
// O(arcs log degree) for that check, and O(arcs α(nodes)) for Kruskal's algorithm on the weights'
// leading bits.
absl::StatusOr<ThorupHierarchy> BuildThorupHierarchy(const GraphView& graph, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_THORUP_HIERARCHY_H_
