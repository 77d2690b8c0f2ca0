#include "pathkeeper/core/dynamic/hops_to_root.h"

#include <algorithm>

namespace pathkeeper {

void HopsToRoot::Find(NodeIndex node, std::vector<NextHop>& hops) {
  passed_.assign(1, node);
  for (const Arc& arc : in_.graph.In(node)) {
    if (!in_.IsTight(arc.neighbor, arc.weight, node)) continue;
    exhausted_.clear();
    if (in_.tree.parent[node] == arc.id && !in_.IsLan(arc.neighbor)) {
      hops.push_back({arc.id, arc.neighbor});
    } else {
      Follow(arc.id, arc.neighbor, hops);
    }
  }
}

// Goes on from the last node passed to `next`. Returns whether the nodes passed were in nothing's
// way.
bool HopsToRoot::Follow(ArcId first, NodeIndex next, std::vector<NextHop>& hops) {
  if (std::count(passed_.begin(), passed_.end(), next) > 0) return next == passed_.front();
  if (!in_.IsLan(next)) {
    if (!ReachesRootAvoidingPassed(next)) return false;
    hops.push_back({first, next});
    return true;
  }
  if (std::count(exhausted_.begin(), exhausted_.end(), next) > 0) return true;
  if (!budget_.Spend(in_.graph.In(next).size() + passed_.size() + exhausted_.size())) return true;
  bool unhindered = true;
  passed_.push_back(next);
  for (const Arc& arc : in_.graph.In(next)) {
    if (in_.IsTight(arc.neighbor, arc.weight, next))
      unhindered &= Follow(first, arc.neighbor, hops);
  }
  passed_.pop_back();
  if (unhindered) exhausted_.push_back(next);
  return unhindered;
}

bool HopsToRoot::ReachesRootAvoidingPassed(NodeIndex router) {
  // Without negative weights, no tight arc leads farther from the root again.
  const Weight safe_below =
      in_.graph.has_negative_arcs() ? -kInfinity : in_.tree.distance[passed_.back()];
  const auto is_safe = [&](NodeIndex at) {
    return at == in_.tree.root || in_.tree.distance[at] < safe_below;
  };
  if (is_safe(router)) return true;

  seen_.clear();
  seen_.insert(passed_.begin(), passed_.end());
  seen_.insert(router);
  for (stack_.assign(1, router); !stack_.empty();) {
    const NodeIndex at = stack_.back();
    stack_.pop_back();
    if (!budget_.Spend(in_.graph.In(at).size())) return false;
    for (const Arc& arc : in_.graph.In(at)) {
      if (!in_.IsTight(arc.neighbor, arc.weight, at)) continue;
      if (!seen_.insert(arc.neighbor).second) continue;
      if (is_safe(arc.neighbor)) return true;
      stack_.push_back(arc.neighbor);
    }
  }
  return false;
}

}  // namespace pathkeeper
