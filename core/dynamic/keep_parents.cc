#include "pathkeeper/core/dynamic/keep_parents.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "pathkeeper/core/dynamic/zero_cycles/link_cut_forest.h"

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
  static constexpr size_t kShortList = 32;

  bool IsTight(NodeIndex node, const Arc& in) const {
    return in.open() && tree_.distance[in.neighbor] != kInfinity &&
           tree_.distance[in.neighbor] + in.weight == tree_.distance[node] &&
           graph_.MayLeave(in.neighbor, tree_.root);
  }

  bool Ties(const RepairTrace::Switch& entry) const {
    const std::span<const Arc> arcs = graph_.In(entry.node);
    // A hub may have changed its parent once for each of its arcs.
    if (arcs.size() > kShortList && entry.parent != kNoArc) {
      const Arc* const in = FindArc(arcs, graph_.tail(entry.parent), entry.parent);
      return in != nullptr && IsTight(entry.node, *in);
    }
    for (const Arc& in : arcs) {
      if (in.id == entry.parent) return IsTight(entry.node, in);
    }
    return false;
  }

  NodeIndex Above(NodeIndex node) const { return graph_.tail(tree_.parent[node]); }

  // Whether `node`, which has a tight arc to `top`, lies in the subtree of `top`. Most climbs are
  // short. Once they have cost more than a link-cut forest takes to build, it answers instead.
  bool IsBelow(NodeIndex node, NodeIndex top) {
    if (!forest_.has_value() && climbed_ > 8 * size_t{graph_.node_count()}) {
      forest_.emplace(graph_.node_count(), [&](NodeIndex child) {
        return tree_.parent[child] == kNoArc ? kNoNode : Above(child);
      });
    }
    if (forest_.has_value()) return forest_->IsBelow(node, top);
    for (; node != top; node = Above(node), ++climbed_) {
      if (node == tree_.root) return false;
      if (tree_.distance[node] < tree_.distance[top] && !graph_.has_negative_arcs()) return false;
    }
    return true;
  }

  void SetParent(NodeIndex node, ArcId arc) {
    tree_.parent[node] = arc;
    if (forest_.has_value()) forest_->SetParent(node, Above(node));
  }

  bool Restore(const RepairTrace::Switch& entry) {
    const NodeIndex above = graph_.tail(entry.parent);
    if (IsBelow(above, entry.node) && !OpenCycle(above, entry.node)) return false;
    SetParent(entry.node, entry.parent);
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
        SetParent(node, in.id);
        return true;
      }
    }
    return false;
  }

  const GraphView& graph_;
  const TreeArrays& tree_;
  absl::flat_hash_map<NodeIndex, ArcId> wanted_;
  size_t climbed_ = 0;
  std::optional<LinkCutForest> forest_;
};

}  // namespace

void KeepParents(const GraphView& graph, std::span<const RepairTrace::Switch> former,
                 const TreeArrays& tree) {
  if (!former.empty()) ParentKeeper(graph, tree).Run(former);
}

}  // namespace pathkeeper
