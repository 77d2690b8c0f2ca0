#include "pathkeeper/core/ranking/mps.h"

#include <cstdint>
#include <limits>
#include <vector>

#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/sorted_sidetracks.h"
#include "pathkeeper/core/ranking/target_tree.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {
namespace {

constexpr size_t kMaxBytesForLoops = size_t{256} << 20;

class Mps {
 public:
  Mps(Listing& listing, const TargetTree& tree)
      : listing_(listing), graph_(listing.graph()), tree_(tree), sidetracks_(listing, tree) {
    trail_.Reset(graph_.node_count());
  }

  void Run() {
    const NodeIndex source = listing_.source();
    bool go_on = Follow(kNoPrefix, {source, kNoArc, 0}, tree_.Bound(source));
    while (go_on && !queue_.empty() && listing_.Hold(MemoryUsage())) {
      const auto [weight, walk] = queue_.Pop();
      Load(walk.prefix);
      Offer(walk.prefix, walk.sidetrack + 1);
      const SortedSidetracks::Entry turn = sidetracks_[walk.sidetrack];
      go_on = Follow(walk.prefix, {turn.head, turn.arc, weight - tree_.Bound(turn.head)}, weight);
    }
  }

 private:
  static constexpr size_t kNoPrefix = std::numeric_limits<size_t>::max();

  struct Prefix {
    Hop last;
    size_t before;
  };

  struct Walk {
    size_t prefix;
    uint32_t sidetrack;
  };

  size_t MemoryUsage() const {
    return BytesOf(prefixes_) + queue_.size() * sizeof(MinHeap<Walk>::Entry);
  }

  void Load(size_t prefix) {
    for (; prefix != kNoPrefix; prefix = prefixes_[prefix].before) chain_.push_back(prefix);
    trail_.Truncate(0);
    for (; !chain_.empty(); chain_.pop_back()) trail_.Push(prefixes_[chain_.back()].last);
  }

  // Queues the walk over the first sidetrack from this one on that does not lead into the trail,
  // which is `prefix`.
  void Offer(size_t prefix, uint32_t sidetrack) {
    while (!sidetracks_[sidetrack].is_end() && trail_.Contains(sidetracks_[sidetrack].head)) {
      ++sidetrack;
    }
    const Hop& last = trail_.back();
    const Weight weight = last.weight + tree_.Bound(last.node) + sidetracks_[sidetrack].loss;
    if (weight <= listing_.max_weight()) queue_.Push(weight, {prefix, sidetrack});
  }

  // Extends the trail by `hop` and then along the tree, offering a deviation at each node, until it
  // would loop or is a path to list.
  bool Follow(size_t prefix, Hop hop, Weight weight) {
    const size_t bytes_before = MemoryUsage();
    while (!trail_.Contains(hop.node)) {
      trail_.Push(hop);
      if (hop.node == listing_.target()) return listing_.Add(ToPath(trail_.hops(), path_));
      prefixes_.push_back({hop, prefix});
      prefix = prefixes_.size() - 1;
      Offer(prefix, sidetracks_.FirstOf(hop.node));
      const NodeIndex next = graph_.head(tree_.Next(hop.node));
      hop = {next, tree_.Next(hop.node), weight - tree_.Bound(next)};
    }
    bytes_for_loops_ += MemoryUsage() - bytes_before;
    if (bytes_for_loops_ > kMaxBytesForLoops) {
      return listing_.Fail(absl::ResourceExhaustedError(
          "'mps' met too many walks with loops on the way to the next path; use 'auto'"));
    }
    return listing_.Spend(trail_.size());
  }

  Listing& listing_;
  const GraphView& graph_;
  const TargetTree& tree_;
  SortedSidetracks sidetracks_;
  Trail trail_;
  std::vector<Prefix> prefixes_;
  std::vector<size_t> chain_;
  MinHeap<Walk> queue_;
  size_t bytes_for_loops_ = 0;
  Path path_;
};

}  // namespace

void ListByMps(Listing& listing) {
  TargetTree tree(listing);
  if (tree.ReachSource() && tree.Complete()) Mps(listing, tree).Run();
}

}  // namespace pathkeeper
