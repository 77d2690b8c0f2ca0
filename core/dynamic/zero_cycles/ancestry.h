#ifndef PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_ANCESTRY_H_
#define PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_ANCESTRY_H_

#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

using NodeTest = absl::FunctionRef<bool(NodeIndex)>;
using StepTest = absl::FunctionRef<bool(NodeIndex tail, NodeIndex head)>;

// A forest over some of a graph's nodes, such as those that a search reached. It is reusable, and
// takes time in proportion to those nodes alone.
class Ancestry {
 public:
  // Empties it.
  void Reset(NodeIndex node_count);

  // `parent` is kNoNode, or was added before.
  void Add(NodeIndex node, NodeIndex parent) {
    places_[node] = static_cast<uint32_t>(nodes_.size());
    nodes_.push_back(node);
    parents_.push_back(parent);
  }

  bool Has(NodeIndex node) const {
    return places_[node] < nodes_.size() && nodes_[places_[node]] == node;
  }

  // In the order in which they were added.
  std::span<const NodeIndex> nodes() const { return nodes_; }

  // These require Has(node). A place is a position in nodes().
  uint32_t place(NodeIndex node) const { return places_[node]; }
  NodeIndex parent(NodeIndex node) const { return parents_[places_[node]]; }

  // Call it after the last Add, and before IsAbove.
  void NumberSubtrees();

  // Whether both are in the forest, and `node` is `top` or one of its descendants. O(1).
  bool IsAbove(NodeIndex top, NodeIndex node) const {
    if (!Has(top) || !Has(node)) return false;
    const Subtree& subtree = subtrees_[places_[top]];
    return subtrees_[places_[node]].first - subtree.first < subtree.size;
  }

 private:
  // A run of the nodes in preorder.
  struct Subtree {
    uint32_t first = 0;
    uint32_t size = 1;
    uint32_t next_child = 0;  // Where the run of the next child to be numbered starts.
  };

  LargeVector<uint32_t> places_;  // By node. Never cleared, so one counts only if nodes_ agrees.
  LargeVector<NodeIndex> nodes_;
  LargeVector<NodeIndex> parents_;  // By place, as is the next.
  LargeVector<Subtree> subtrees_;
};

// Makes `reached` the forest of a breadth-first search from `starts`, which ignores weights and
// takes the steps that are allowed. It ends at the first goal and returns it. It returns kNoNode if
// there is none, or if the budget ends.
NodeIndex Flood(const GraphView& graph, std::span<const NodeIndex> starts, StepTest allowed,
                NodeTest is_goal, Budget& budget, Ancestry& reached);

// The same without a goal. It also numbers the subtrees.
void FloodAll(const GraphView& graph, std::span<const NodeIndex> starts, StepTest allowed,
              Budget& budget, Ancestry& reached);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_ANCESTRY_H_
