#include "pathkeeper/core/ranking/mps.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/sidetracks.h"
#include "pathkeeper/core/ranking/target_tree.h"
#include "pathkeeper/core/ranking/trail.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxBytesForLoops = size_t{64} << 20;
constexpr int64_t kHopsForAPath = 64;
constexpr int64_t kSpareHops = 8 * kHopsForAPath;

class Mps {
 public:
  Mps(Listing& listing, const TargetTree& tree)
      : listing_(listing), sidetracks_(listing, tree, Sidetracks::ThreadScratch()) {
    trail_.Reset(listing.graph().node_count());
  }

  // Returns false if it gave up: its walks took `spare_hops` more than its paths earned, or it came
  // to hold more than `most_bytes`.
  bool Run(int64_t spare_hops = INT64_MAX, size_t most_bytes = SIZE_MAX) {
    const size_t wanted = listing_.wanted();
    const JunctionId start = sidetracks_.Find(listing_.source());
    bool go_on = Follow(kNoPrefix, kNoArc, start, sidetracks_.junction(start).distance);
    while (go_on && !queue_.empty()) {
      spare_hops -= trail_.size();
      const int64_t earned = kHopsForAPath * static_cast<int64_t>(wanted - listing_.wanted());
      if (-spare_hops > earned || MemoryUsage() > most_bytes) return false;
      if (!listing_.Hold(MemoryUsage())) break;
      const auto [weight, walk] = queue_.Pop();
      const Sidetrack turn = sidetracks_[walk.sidetrack];
      Load(walk.prefix);
      Offer(weight - turn.loss, walk.prefix, sidetracks_.After(walk.sidetrack));
      go_on = Follow(walk.prefix, turn.arc, sidetracks_.Find(turn.head), weight);
    }
    return true;
  }

  ListedTies Ties() {
    ListedTies ties{.weight = path_.weight};
    for (const size_t last : tied_) {
      Load(last);
      ties.paths.insert(ToPath(trail_.hops(), path_).arcs);
    }
    return ties;
  }

 private:
  static constexpr size_t kNoPrefix = std::numeric_limits<size_t>::max();

  struct Prefix {
    Hop last;
    size_t before;
  };

  struct Walk {
    size_t prefix;
    SidetrackId sidetrack;
  };

  size_t MemoryUsage() const {
    return BytesOf(prefixes_) + BytesOf(tied_) + queue_.size() * sizeof(MinHeap<Walk>::Entry);
  }

  void Load(size_t prefix) {
    for (; prefix != kNoPrefix; prefix = prefixes_[prefix].before) chain_.push_back(prefix);
    trail_.Truncate(0);
    for (; !chain_.empty(); chain_.pop_back()) trail_.Push(prefixes_[chain_.back()].last);
  }

  // Queues the walk over the first sidetrack from this one on that does not lead into the trail,
  // which is `prefix`. `weight` is that of the walk that keeps to the tree instead.
  void Offer(Weight weight, size_t prefix, SidetrackId sidetrack) {
    while (sidetrack != kNoSidetrack && trail_.Contains(sidetracks_[sidetrack].head)) {
      sidetrack = sidetracks_.After(sidetrack);
    }
    weight += sidetracks_[sidetrack].loss;
    if (weight <= listing_.max_weight()) queue_.Push(weight, {prefix, sidetrack});
  }

  // Extends the trail by `arc` and then along the tree, offering a deviation at each node, until it
  // would loop or is a path to list.
  bool Follow(size_t prefix, ArcId arc, JunctionId head, Weight weight) {
    const size_t bytes_before = MemoryUsage();
    while (!trail_.Contains(sidetracks_.junction(head).node)) {
      const Junction junction = sidetracks_.junction(head);
      trail_.Push({junction.node, arc, weight - junction.distance});
      prefixes_.push_back({trail_.back(), prefix});
      prefix = prefixes_.size() - 1;
      if (head == kTargetJunction) {
        if (weight != path_.weight) tied_.clear();
        tied_.push_back(prefix);
        return listing_.Add(ToPath(trail_.hops(), path_));
      }
      Offer(weight, prefix, sidetracks_.First(head));
      arc = junction.arc;
      head = junction.next;
    }
    bytes_for_loops_ += MemoryUsage() - bytes_before;
    if (bytes_for_loops_ > kMaxBytesForLoops) {
      return listing_.Fail(absl::ResourceExhaustedError(
          "'mps' met too many walks with loops on the way to the next path; use 'auto'"));
    }
    return listing_.Spend(trail_.size());
  }

  Listing& listing_;
  Sidetracks sidetracks_;
  Trail& trail_ = ThreadWorkspace<Trail, Mps>();
  std::vector<Prefix> prefixes_;
  std::vector<size_t> chain_;
  MinHeap<Walk> queue_;
  size_t bytes_for_loops_ = 0;
  Path path_;                 // The last listed.
  std::vector<size_t> tied_;  // The prefixes that are listed paths of its weight.
};

}  // namespace

void ListByMps(Listing& listing) {
  ShortestPathTree grown;
  const ShortestPathTree* tree = listing.query().to_target;
  if (tree == nullptr) {
    if (!GrowTree(listing.graph().Reversed(), listing.target(), listing.budget(), grown).ok())
      return;
    tree = &grown;
  }
  if (tree->Reaches(listing.source())) Mps(listing, TargetTree::Of(*tree)).Run();
}

std::optional<ListedTies> TryMps(Listing& listing, const ShortestPathTree& tree) {
  if (!tree.Reaches(listing.source())) return std::nullopt;
  Mps mps(listing, TargetTree::Of(tree));
  const size_t most_bytes = std::min(listing.budget().bytes_left(), kMaxBytesForLoops) / 4;
  if (mps.Run(kSpareHops, most_bytes)) return std::nullopt;
  return mps.Ties();
}

}  // namespace pathkeeper
