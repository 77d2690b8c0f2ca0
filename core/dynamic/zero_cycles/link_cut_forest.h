#ifndef PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_LINK_CUT_FOREST_H_
#define PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_LINK_CUT_FOREST_H_

#include <array>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// A forest whose subtrees can be moved, and that tells whether one node lies below another, each in
// amortised O(log nodes): Sleator and Tarjan's link-cut trees.
class LinkCutForest {
 public:
  // `parent_of` gives kNoNode for a root.
  LinkCutForest(NodeIndex node_count, absl::FunctionRef<NodeIndex(NodeIndex)> parent_of);

  // Whether `node` is `top` or one of its descendants. Both must be in one tree.
  bool IsBelow(NodeIndex node, NodeIndex top);

  // `parent` must not lie below `node`.
  void SetParent(NodeIndex node, NodeIndex parent);

 private:
  // The forest is split into paths, and each path is a splay tree that is ordered by depth.
  struct Item {
    // The parent in the splay tree or, at its root, the forest's parent of the path's top.
    NodeIndex up;
    std::array<NodeIndex, 2> children = {kNoNode, kNoNode};
  };

  bool IsSplayRoot(NodeIndex node) const;
  bool IsRightChild(NodeIndex node) const { return items_[items_[node].up].children[1] == node; }
  void Rotate(NodeIndex node);
  void Splay(NodeIndex node);
  void Expose(NodeIndex node);

  LargeVector<Item> items_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_LINK_CUT_FOREST_H_
