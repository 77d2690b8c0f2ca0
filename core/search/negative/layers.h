#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_LAYERS_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_LAYERS_H_

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {

// What a root reaches, as components of two-way links in an order in which every one-way link leads
// forward (Lee and Wakabayashi, "Caminhos mínimos em grafos mistos", lemma 2.1). Loops are ignored.
struct Layers {
  // A node, and its place in a spanning tree of its component.
  struct Member {
    NodeIndex node;
    uint32_t above = 0;   // Its parent's index in `members`.
    ArcId down = kNoArc;  // The arc from its parent.
    Weight down_weight = 0;
    Weight up_weight = 0;
    // Like Skew in reach.h, but it also evens out links that are on no cycle: in a component with
    // cycles, the two arcs of any link add up to twice either's weight + skew(head) - skew(tail).
    Weight skew = 0;
  };

  struct Component {
    uint32_t first = 0;  // In `members`, where parents come before their children.
    uint32_t size = 0;
    bool is_tree = true;
  };

  std::span<const Member> MembersOf(uint32_t component) const {
    return {members.data() + components[component].first, components[component].size};
  }
  bool IsTwoWay(const Arc& arc) const { return two_way[LinkOf(arc.id)] != 0; }

  // Whether a path may leave its component over `arc`.
  bool LeadsOn(const GraphView& graph, NodeIndex tail, const Arc& arc) const {
    return MayTake(graph, root, tail, arc) && !IsTwoWay(arc) && arc.neighbor != tail;
  }

  NodeIndex root = kNoNode;
  LargeVector<Member> members;
  LargeVector<Component> components;
  LargeVector<uint32_t> order;         // Of the components. The root's is the first.
  LargeVector<uint32_t> index_of;      // By reached node: its index in `members`.
  LargeVector<uint32_t> component_of;  // By reached node.
  LargeVector<uint8_t> two_way;        // By link: whether the search may use it both ways.
  bool all_trees = true;
};

// Nothing if a one-way link lies on a cycle, or if a cycle weighs more in one direction than in the
// other. A NegativeCycleError for a negative loop. O(nodes + arcs log degree).
absl::StatusOr<std::optional<Layers>> FindLayers(const GraphView& graph, const Reach& reach,
                                                 Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_LAYERS_H_
