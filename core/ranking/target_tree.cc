#include "pathkeeper/core/ranking/target_tree.h"

#include <algorithm>
#include <cstdint>
#include <memory>

#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/search/band_search.h"
#include "pathkeeper/core/search/partial_search.h"

namespace pathkeeper {
namespace {

// About how much work on the tree takes as long as the listing itself. Spending that on a wider
// tree usually saves a second pass.
size_t ListingWork(const Listing& listing) {
  const size_t degree = listing.graph().summary().open_arcs / listing.graph().node_count();
  return (24 + 6 * degree) * std::min<size_t>(listing.wanted(), UINT32_MAX);
}

class GrowingTree {
 public:
  explicit GrowingTree(Listing& listing)
      : listing_(listing), reversed_(listing.graph().Reversed()) {
    search_.Start(reversed_, listing.target());
  }

  size_t work() const { return work_; }
  Weight radius() const { return radius_; }

  TargetTree view() const {
    return {search_.labels(), search_.parents(), search_.origin(),
            std::min(search_.origin() + radius_, search_.ceiling()), radius_};
  }

  // Grows until `enough` or no path of the listing could need more. False if the budget ends.
  template <typename Condition>
  bool GrowUntil(Condition enough) {
    while (radius_ <= listing_.max_weight() && !enough()) {
      const size_t steps = search_.engine().Step();
      if (!listing_.Spend(steps)) return false;
      work_ += steps;
      radius_ = search_.Radius();
    }
    return true;
  }

 private:
  Listing& listing_;
  GraphView reversed_;
  PartialSearch& search_ = ThreadWorkspace<PartialSearch, TargetTree>();
  size_t work_ = 0;
  Weight radius_ = 0;
};

}  // namespace

void ListInPasses(Listing& listing, ListingPass pass) {
  const NodeIndex source = listing.source();
  if (const ShortestPathTree* given = listing.query().to_target; given != nullptr) {
    if (given->Reaches(source)) pass(TargetTree::Of(*given), 0);
    return;
  }

  GrowingTree tree(listing);
  const auto has_source = [&] { return tree.view().distance(source) != kInfinity; };
  if (!tree.GrowUntil(has_source) || !has_source()) return;
  size_t work = tree.work() + tree.work() / 16 + ListingWork(listing);
  for (Weight from = 0; from <= listing.max_weight(); from = tree.radius()) {
    if (!tree.GrowUntil([&] { return tree.work() >= work && tree.radius() > from; })) return;
    if (!pass(tree.view(), from)) return;
    work = tree.work() + tree.work() / 2;
  }
}

bool GrowTreeAvoiding(Listing& listing, std::span<const Hop> prefix, ShortestPathTree& tree) {
  const GraphView reversed = listing.graph().Reversed();
  tree = ShortestPathTree(listing.target(), reversed.node_count());
  const std::span<Weight> labels = tree.distance.MutableAll();
  for (const Hop& hop : prefix) labels[hop.node] = 0;  // Never improved, and so never scanned.
  const auto search = std::make_unique<BandSearch>();
  search->Start(reversed, listing.target(), {labels.data(), tree.parent.MutableAll().data()});
  while (!search->done()) {
    if (!listing.Spend(search->Step())) return false;
  }
  for (const Hop& hop : prefix) labels[hop.node] = kInfinity;
  return true;
}

}  // namespace pathkeeper
