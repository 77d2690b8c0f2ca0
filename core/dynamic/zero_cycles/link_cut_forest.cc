#include "pathkeeper/core/dynamic/zero_cycles/link_cut_forest.h"

#include <cstddef>
#include <utility>

namespace pathkeeper {

LinkCutForest::LinkCutForest(NodeIndex node_count,
                             absl::FunctionRef<NodeIndex(NodeIndex)> parent_of) {
  items_.reserve(node_count);
  for (NodeIndex node = 0; node < node_count; ++node) items_.push_back({parent_of(node)});
}

bool LinkCutForest::IsBelow(NodeIndex node, NodeIndex top) {
  Expose(node);
  Splay(top);
  const bool is_on_the_exposed_path = items_[top].up == kNoNode;
  Expose(top);  // The bound on the time holds only if each splay is part of an exposure.
  return is_on_the_exposed_path;
}

void LinkCutForest::SetParent(NodeIndex node, NodeIndex parent) {
  Expose(node);
  const NodeIndex ancestors = std::exchange(items_[node].children[0], kNoNode);
  if (ancestors != kNoNode) items_[ancestors].up = kNoNode;
  Expose(parent);
  items_[node].up = parent;
}

bool LinkCutForest::IsSplayRoot(NodeIndex node) const {
  const NodeIndex up = items_[node].up;
  return up == kNoNode || (items_[up].children[0] != node && items_[up].children[1] != node);
}

// Lifts `node` above its parent in the splay tree.
void LinkCutForest::Rotate(NodeIndex node) {
  const NodeIndex up = items_[node].up;
  const size_t side = size_t{IsRightChild(node)};
  if (!IsSplayRoot(up)) items_[items_[up].up].children[size_t{IsRightChild(up)}] = node;
  items_[node].up = std::exchange(items_[up].up, node);
  const NodeIndex between = std::exchange(items_[node].children[1 - side], up);
  items_[up].children[side] = between;
  if (between != kNoNode) items_[between].up = up;
}

void LinkCutForest::Splay(NodeIndex node) {
  for (; !IsSplayRoot(node); Rotate(node)) {
    const NodeIndex up = items_[node].up;
    if (!IsSplayRoot(up)) Rotate(IsRightChild(node) == IsRightChild(up) ? up : node);
  }
}

// Makes the path from the forest's root to `node` one splay tree, with `node` at its root.
void LinkCutForest::Expose(NodeIndex node) {
  for (NodeIndex at = node, below = kNoNode; at != kNoNode; at = items_[at].up) {
    Splay(at);
    items_[at].children[1] = std::exchange(below, at);
  }
  Splay(node);
}

}  // namespace pathkeeper
