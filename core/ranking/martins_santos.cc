#include "pathkeeper/core/ranking/martins_santos.h"

#include <algorithm>
#include <deque>
#include <limits>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {
namespace {

class MartinsSantos {
 public:
  MartinsSantos(Listing& listing, const ShortestPathTree& tree)
      : listing_(listing),
        graph_(listing.graph()),
        tails_(2 * size_t{graph_.link_count()}, kNoCopy) {
    for (NodeIndex node = 0; node < graph_.node_count(); ++node) {
      const ArcId last = tree.parent[node];
      copies_.push_back(
          {tree.distance[node], node, last, last == kNoArc ? kNoCopy : graph_.tail(last)});
      if (!tree.Reaches(node) || !graph_.MayLeave(node, tree.root)) continue;
      for (const Arc& arc : graph_.Out(node)) {
        if (arc.open()) tails_[arc.id] = node;
      }
    }
  }

  void Run() {
    for (size_t end = listing_.target(); end != kNoCopy && List(end);
         end = copies_[end].alternate) {
      for (size_t copy = end; copy != kNoCopy && copies_[copy].alternate == kNotYet;) {
        pending_.push_back(copy);
        copy = copies_[copy].before;
      }
      for (; !pending_.empty(); pending_.pop_back()) {
        if (!listing_.Spend(AddAlternate(pending_.back()))) return;
      }
      if (!listing_.Hold((copies_.size() - graph_.node_count()) * sizeof(Copy))) return;
    }
  }

 private:
  static constexpr size_t kNoCopy = std::numeric_limits<size_t>::max();
  static constexpr size_t kNotYet = kNoCopy - 1;

  // A node of the enlarged network, with the last step of the lightest walk to it. The first copies
  // are the nodes themselves.
  struct Copy {
    Weight weight;  // Stops rising at kInfinity, which the listing refuses.
    NodeIndex node;
    ArcId arc;
    size_t before;
    size_t alternate = kNotYet;  // kNoCopy if no other walk is left.
  };

  // Requires that the copy before it have had its turn. Returns the work done.
  size_t AddAlternate(size_t index) {
    const Copy copy = copies_[index];
    if (copy.arc != kNoArc) {
      const Copy& before = copies_[copy.before];
      tails_[copy.arc] = graph_.relays(before.node) ? before.alternate : kNoCopy;
    }
    Copy best{.node = copy.node, .before = kNoCopy};
    for (const Arc& arc : graph_.In(copy.node)) {
      const size_t tail = tails_[arc.id];
      if (tail == kNoCopy) continue;
      const Weight weight = std::min(copies_[tail].weight + arc.weight, kInfinity);
      if (best.before == kNoCopy || weight < best.weight) best = {weight, copy.node, arc.id, tail};
    }
    copies_[index].alternate = best.before == kNoCopy ? kNoCopy : copies_.size();
    if (best.before != kNoCopy) copies_.push_back(best);
    return 1 + graph_.In(copy.node).size();
  }

  bool List(size_t end) {
    path_.weight = copies_[end].weight;
    path_.arcs.clear();
    for (; copies_[end].arc != kNoArc && !listing_.query().weights_only;
         end = copies_[end].before) {
      path_.arcs.push_back(copies_[end].arc);
    }
    std::reverse(path_.arcs.begin(), path_.arcs.end());
    return listing_.Add(path_);
  }

  Listing& listing_;
  const GraphView& graph_;
  std::deque<Copy> copies_;  // A vector would copy them all to grow, and could not be interrupted.
  LargeVector<size_t> tails_;  // By arc, the copy that it now starts from.
  std::vector<size_t> pending_;
  Path path_;
};

}  // namespace

void ListByMartinsSantos(Listing& listing) {
  ShortestPathTree tree;
  if (GrowTree(listing.graph(), listing.source(), listing.budget(), tree).ok() &&
      tree.Reaches(listing.target())) {
    MartinsSantos(listing, tree).Run();
  }
}

}  // namespace pathkeeper
