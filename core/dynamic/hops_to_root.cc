#include "pathkeeper/core/dynamic/hops_to_root.h"

#include <algorithm>

namespace pathkeeper {

size_t HopsToRoot::Find(NodeIndex node, std::vector<NextHop>& hops) {
  work_ = 1 + in_.graph.In(node).size();
  for (const Arc& arc : in_.graph.In(node)) {
    if (!in_.IsTight(arc.neighbor, arc.weight, node)) continue;
    if (in_.IsLan(arc.neighbor)) {
      CrossLans(node, arc, hops);
    } else if (in_.tree.parent[node] == arc.id ||
               ReachesRootAvoiding(arc.neighbor, node, kNoNode)) {
      hops.push_back({arc.id, arc.neighbor});
    }
  }
  return work_;
}

void HopsToRoot::CrossLans(NodeIndex node, const Arc& first, std::vector<NextHop>& hops) {
  lans_.assign(1, first.neighbor);
  for (size_t i = 0; i < lans_.size(); ++i) {
    const NodeIndex lan = lans_[i];
    work_ += in_.graph.In(lan).size() + lans_.size();
    for (const Arc& arc : in_.graph.In(lan)) {
      if (arc.neighbor == node || !in_.IsTight(arc.neighbor, arc.weight, lan)) continue;
      if (!in_.IsLan(arc.neighbor)) {
        if (ReachesRootAvoiding(arc.neighbor, node, first.neighbor)) {
          hops.push_back({first.id, arc.neighbor});
        }
      } else if (std::find(lans_.begin(), lans_.end(), arc.neighbor) == lans_.end()) {
        lans_.push_back(arc.neighbor);
      }
    }
  }
}

// `lan` lies between the other two, or is kNoNode.
bool HopsToRoot::ReachesRootAvoiding(NodeIndex router, NodeIndex node, NodeIndex lan) {
  // Without negative weights, no tight arc leads farther from the root again.
  const Weight safe_below =
      in_.graph.has_negative_arcs() ? -kInfinity : in_.tree.distance[lan == kNoNode ? node : lan];
  const auto is_safe = [&](NodeIndex at) {
    return at == in_.tree.root || in_.tree.distance[at] < safe_below;
  };
  if (is_safe(router)) return true;

  seen_.clear();
  seen_.insert({router, node, lan});
  for (stack_.assign(1, router); !stack_.empty();) {
    const NodeIndex at = stack_.back();
    stack_.pop_back();
    work_ += in_.graph.In(at).size();
    for (const Arc& arc : in_.graph.In(at)) {
      if (!in_.IsTight(arc.neighbor, arc.weight, at) || !seen_.insert(arc.neighbor).second)
        continue;
      if (is_safe(arc.neighbor)) return true;
      stack_.push_back(arc.neighbor);
    }
  }
  return false;
}

}  // namespace pathkeeper
