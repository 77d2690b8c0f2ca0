#include "pathkeeper/core/ranking/dreyfus.h"

#include <algorithm>
#include <cstdint>
#include <deque>
#include <limits>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {
namespace {

class Dreyfus {
 public:
  Dreyfus(Listing& listing, const ShortestPathTree& tree)
      : listing_(listing),
        graph_(listing.graph()),
        order_{tree.root},
        walks_(graph_.node_count()),
        extended_(2 * size_t{graph_.link_count()}) {
    for (size_t next = 0; next < order_.size(); ++next) {
      const NodeIndex node = order_[next];
      At(0, node) = {tree.distance[node], tree.parent[node], 0};
      for (const Arc& arc : graph_.Out(node)) {
        if (tree.parent[arc.neighbor] != arc.id) continue;
        extended_[arc.id] = 1;
        order_.push_back(arc.neighbor);
      }
    }
  }

  void Run() {
    for (uint32_t round = 0; At(round, listing_.target()).weight != kNoWalk; ++round) {
      if (!List(round)) return;
      const size_t size = walks_.size() + graph_.node_count();
      if (!listing_.Hold(size * sizeof(Walk))) return;
      walks_.resize(size);
      for (const NodeIndex node : order_) {
        if (!listing_.Spend(1 + graph_.In(node).size())) return;
        At(round + 1, node) = NextWalk(node);
      }
    }
  }

 private:
  static constexpr Weight kNoWalk = std::numeric_limits<Weight>::max();

  struct Walk {
    Weight weight = kNoWalk;  // Stops rising at kInfinity, which the listing refuses.
    ArcId arc = kNoArc;       // Its last,
    uint32_t round = 0;       // and the round that found the rest.
  };

  Walk& At(uint32_t round, NodeIndex node) {
    return walks_[size_t{round} * graph_.node_count() + node];
  }

  // Only an arc that ended all earlier walks to `node` needs a walk of this round. That is the
  // tree's arc, whose tail comes earlier in the order.
  Walk NextWalk(NodeIndex node) {
    Walk best;
    for (const Arc& arc : graph_.In(node)) {
      const uint32_t round = extended_[arc.id];
      const bool starts = round == 0 && arc.neighbor == listing_.source();
      if (!arc.open() || !(graph_.relays(arc.neighbor) || starts)) continue;
      const Weight before = At(round, arc.neighbor).weight;
      if (before == kNoWalk) continue;
      const Weight weight = std::min(before + arc.weight, kInfinity);
      if (weight < best.weight) best = {weight, arc.id, round};
    }
    if (best.weight != kNoWalk) ++extended_[best.arc];
    return best;
  }

  bool List(uint32_t round) {
    Walk walk = At(round, listing_.target());
    path_.weight = walk.weight;
    path_.arcs.clear();
    while (walk.arc != kNoArc && !listing_.query().weights_only) {
      path_.arcs.push_back(walk.arc);
      walk = At(walk.round, graph_.tail(walk.arc));
    }
    std::reverse(path_.arcs.begin(), path_.arcs.end());
    return listing_.Add(path_);
  }

  Listing& listing_;
  const GraphView& graph_;
  LargeVector<NodeIndex> order_;    // The reached nodes, by depth in the tree.
  std::deque<Walk> walks_;          // By round, then node.
  LargeVector<uint32_t> extended_;  // By arc, how many walks have ended with it.
  Path path_;
};

}  // namespace

void ListByDreyfus(Listing& listing) {
  ShortestPathTree tree;
  if (GrowTree(listing.graph(), listing.source(), listing.budget(), tree).ok()) {
    Dreyfus(listing, tree).Run();
  }
}

}  // namespace pathkeeper
