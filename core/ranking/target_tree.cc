#include "pathkeeper/core/ranking/target_tree.h"

namespace pathkeeper {

TargetTree::TargetTree(Listing& listing)
    : listing_(listing), reversed_(listing.graph().Reversed()) {
  if (const ShortestPathTree* tree = listing.query().to_target; tree != nullptr) {
    labels_ = tree->distance.data();
    parents_ = tree->parent.data();
    return;
  }
  thread_local PartialSearch search;
  search.Start(reversed_, listing.target());
  search_ = &search;
  labels_ = search.labels();
  parents_ = search.parents();
  origin_ = search.origin();
  radius_ = unsettled_from_ = 0;
}

bool TargetTree::ReachSource() {
  while (Bound(listing_.source()) == radius_) {
    if (radius_ > listing_.max_weight() || !Grow()) return false;
  }
  return Bound(listing_.source()) <= listing_.max_weight();
}

bool TargetTree::Grow() {
  if (!listing_.Spend(search_->engine().Step())) return false;
  radius_ = search_->Radius();
  unsettled_from_ = std::min(radius_, search_->ceiling() - origin_);
  return true;
}

}  // namespace pathkeeper
