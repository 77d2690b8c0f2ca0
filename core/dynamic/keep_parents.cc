#include "pathkeeper/core/dynamic/keep_parents.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace pathkeeper {
namespace {

class ParentKeeper {
 public:
  ParentKeeper(const GraphView& graph, const TreeArrays& tree) : graph_(graph), tree_(tree) {}

  void Run(std::span<const RepairTrace::Switch> former) {
    // Without cycles of weight zero, any choice among tying arcs makes a tree.
    const bool acyclic = graph_.summary().zero_arcs == 0 && !graph_.has_negative_arcs();
    if (acyclic) {
      for (size_t i = former.size(); i-- > 0;) {
        if (Ties(former[i])) tree_.parent[former[i].node] = former[i].parent;
      }
      return;
    }
    std::vector<RepairTrace::Switch> waiting;
    for (const RepairTrace::Switch& entry : former) {
      if (wanted_.emplace(entry.node, entry.parent).second && Ties(entry)) waiting.push_back(entry);
    }
    // Restoring one parent can lift another's obstacle.
    while (std::erase_if(waiting, [&](const auto& entry) { return Restore(entry); }) > 0) {
    }
  }

 private:
  bool IsTight(NodeIndex node, const Arc& in) const {
    return in.open() && tree_.distance[in.neighbor] != kInfinity &&
           tree_.distance[in.neighbor] + in.weight == tree_.distance[node] &&
           graph_.MayLeave(in.neighbor, tree_.root);
  }

  bool Ties(const RepairTrace::Switch& entry) const {
    for (const Arc& in : graph_.In(entry.node)) {
      if (in.id == entry.parent) return IsTight(entry.node, in);
    }
    return false;
  }

  NodeIndex Above(NodeIndex node) const { return graph_.tail(tree_.parent[node]); }

  // Whether `node`, which has a tight arc to `top`, lies in the subtree of `top`.
  bool IsBelow(NodeIndex node, NodeIndex top) const {
    for (; node != top; node = Above(node)) {
      if (node == tree_.root) return false;
      if (tree_.distance[node] < tree_.distance[top] && !graph_.has_negative_arcs()) return false;
    }
    return true;
  }

  bool Restore(const RepairTrace::Switch& entry) {
    const NodeIndex above = graph_.tail(entry.parent);
    if (IsBelow(above, entry.node) && !OpenCycle(above, entry.node)) return false;
    tree_.parent[entry.node] = entry.parent;
    return true;
  }

  // Takes `node` out of the subtree of `top`, by finding another parent for a node between them
  // that has lost its former one anyway.
  bool OpenCycle(NodeIndex node, NodeIndex top) {
    for (; node != top; node = Above(node)) {
      const auto wanted = wanted_.find(node);
      if (wanted == wanted_.end() || wanted->second == tree_.parent[node]) continue;
      for (const Arc& in : graph_.In(node)) {
        if (!IsTight(node, in) || IsBelow(in.neighbor, top)) continue;
        tree_.parent[node] = in.id;
        return true;
      }
    }
    return false;
  }

  const GraphView& graph_;
  const TreeArrays& tree_;
  absl::flat_hash_map<NodeIndex, ArcId> wanted_;
};

}  // namespace

void KeepParents(const GraphView& graph, std::span<const RepairTrace::Switch> former,
                 const TreeArrays& tree) {
  if (!former.empty()) ParentKeeper(graph, tree).Run(former);
}

}  // namespace pathkeeper
