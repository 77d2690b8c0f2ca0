#ifndef PATHKEEPER_CORE_RANKING_TARGET_TREE_H_
#define PATHKEEPER_CORE_RANKING_TARGET_TREE_H_

#include <algorithm>

#include "pathkeeper/core/graph/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/search/partial_search.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// The shortest paths to a listing's target: borrowed from the query if it has them, and otherwise
// grown only as far as they are asked for. A thread can grow one at a time.
class TargetTree {
 public:
  explicit TargetTree(Listing& listing);
  TargetTree(const TargetTree&) = delete;
  TargetTree& operator=(const TargetTree&) = delete;

  // Nodes nearer than this are *settled*. kInfinity once the tree is complete.
  Weight radius() const { return radius_; }

  // A lower bound on the distance from `node`, which never falls. Exact if the node is settled, and
  // kInfinity if it is known not to reach the target.
  Weight Bound(NodeIndex node) const {
    const Weight distance = labels_[node] - origin_;
    return distance < unsettled_from_ ? distance : radius_;
  }

  // The first arc of the path from a settled node; kNoArc at the target.
  ArcId Next(NodeIndex node) const { return parents_[node]; }

  // Each returns false if the budget ends first.
  [[nodiscard]] bool GrowPast(Weight distance) {
    while (radius_ <= distance && radius_ != kInfinity) {
      if (!Grow()) return false;
    }
    return true;
  }
  [[nodiscard]] bool Complete() { return GrowPast(kInfinity); }

  // Grows until the source is settled, and returns whether it has a path light enough to list.
  [[nodiscard]] bool ReachSource();

 private:
  bool Grow();

  Listing& listing_;
  GraphView reversed_;
  PartialSearch* search_ = nullptr;
  const Weight* labels_ = nullptr;
  const ArcId* parents_ = nullptr;
  Weight origin_ = 0;
  Weight radius_ = kInfinity;
  Weight unsettled_from_ = kInfinity;  // The radius, or more than any distance once complete.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_TARGET_TREE_H_
