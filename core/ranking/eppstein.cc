#include "pathkeeper/core/ranking/eppstein.h"

#include <vector>

#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/sidetrack_heaps.h"
#include "pathkeeper/core/ranking/sidetracks.h"
#include "pathkeeper/core/ranking/target_tree.h"

namespace pathkeeper {
namespace {

class EppsteinPass {
 public:
  EppsteinPass(Listing& listing, const TargetTree& tree)
      : listing_(listing),
        radius_(tree.radius),
        sidetracks_(listing, tree, Sidetracks::ThreadScratch()),
        heaps_(listing, sidetracks_, SidetrackHeaps::Use::kWalks),
        start_(sidetracks_.Find(listing.source())),
        turns_(1) {}

  // See ListingPass.
  bool Run(Weight from) {
    const Weight shortest = sidetracks_.junction(start_).distance;
    if (shortest >= from && !List(shortest, 0)) return false;
    if (start_ == kTargetJunction) {  // Which may be left now, even if it may not be passed.
      Offer(shortest, {.sidetrack = sidetracks_.First(start_)});
    } else {
      OfferCell(shortest, heaps_.Of(start_), 0);
    }
    while (!queue_.empty()) {
      const auto [weight, walk] = queue_.Pop();
      if (!listing_.query().weights_only) turns_.push_back({walk.sidetrack, walk.before});
      const size_t turn = turns_.size() - 1;
      if (weight >= from ? !List(weight, turn) : !listing_.Spend(1)) return false;

      const Sidetrack last = sidetracks_[walk.sidetrack];
      const Weight without = weight - last.loss;
      OfferCell(without, heaps_[walk.cell].left, walk.before);
      OfferCell(without, heaps_[walk.cell].right, walk.before);
      Offer(without, {.sidetrack = sidetracks_.After(walk.sidetrack), .before = walk.before});
      OfferCell(weight, heaps_.Of(sidetracks_.Find(last.head)), turn);
      if (!listing_.Hold(MemoryUsage())) return false;
    }
    return true;
  }

 private:
  // A sidetrack of a ranked walk, and the turn before it. Turn 0 is the start.
  struct Turn {
    SidetrackId sidetrack = kNoSidetrack;
    size_t before = 0;
  };

  struct Walk {
    SidetrackId sidetrack;                                 // Its last,
    SidetrackHeaps::CellId cell = SidetrackHeaps::kEmpty;  // and where that came from.
    size_t before = 0;
  };

  size_t MemoryUsage() const {
    return heaps_.MemoryUsage() + BytesOf(turns_) + BytesOf(path_.arcs) +
           queue_.size() * sizeof(MinHeap<Walk>::Entry);
  }

  // `weight` is that of the walk without its last sidetrack. The last pass keeps walks of kInfinity
  // and more, so that the listing can refuse them.
  void Offer(Weight weight, const Walk& walk) {
    if (walk.sidetrack == kNoSidetrack) return;
    weight += sidetracks_[walk.sidetrack].loss;
    if (weight < radius_ || radius_ == kInfinity) queue_.Push(weight, walk);
  }

  void OfferCell(Weight weight, SidetrackHeaps::CellId cell, size_t before) {
    Offer(weight, {heaps_[cell].sidetrack, cell, before});
  }

  bool List(Weight weight, size_t turn) {
    path_.weight = weight;
    if (listing_.query().weights_only) return listing_.Add(path_);
    path_.arcs.clear();
    for (; turn != 0; turn = turns_[turn].before) taken_.push_back(turns_[turn].sidetrack);
    JunctionId junction = start_;
    for (; !taken_.empty(); taken_.pop_back()) {
      const Sidetrack sidetrack = sidetracks_[taken_.back()];
      FollowTree(junction, sidetrack.tail);
      path_.arcs.push_back(sidetrack.arc);
      junction = sidetracks_.Find(sidetrack.head);
    }
    FollowTree(junction, kTargetJunction);
    return listing_.Add(path_);
  }

  void FollowTree(JunctionId from, JunctionId to) {
    for (; from != to; from = sidetracks_.junction(from).next) {
      path_.arcs.push_back(sidetracks_.junction(from).arc);
    }
  }

  Listing& listing_;
  const Weight radius_;
  Sidetracks sidetracks_;
  SidetrackHeaps heaps_;
  const JunctionId start_;
  MinHeap<Walk> queue_;
  std::vector<Turn> turns_;
  std::vector<SidetrackId> taken_;
  Path path_;
};

}  // namespace

void ListByEppstein(Listing& listing) {
  ListInPasses(listing, [&](const TargetTree& tree, Weight from) {
    return EppsteinPass(listing, tree).Run(from);
  });
}

}  // namespace pathkeeper
