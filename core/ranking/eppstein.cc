#include "pathkeeper/core/ranking/eppstein.h"

#include <cstdint>
#include <utility>
#include <vector>

#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/node_map.h"
#include "pathkeeper/core/ranking/sorted_sidetracks.h"
#include "pathkeeper/core/ranking/target_tree.h"

namespace pathkeeper {
namespace {

// For each node, a leftist heap of the best sidetrack of every node on its path in the tree. A
// node's heap shares all but a logarithmic number of cells with that of the next node.
class SidetrackHeaps {
 public:
  static constexpr uint32_t kEmpty = 0;

  struct Cell {
    Weight loss = kInfinity;
    uint32_t sidetrack = 0;
    uint32_t left = kEmpty;
    uint32_t right = kEmpty;
    uint32_t rank = 0;
  };

  SidetrackHeaps(const GraphView& graph, const TargetTree& tree, SortedSidetracks& sidetracks)
      : graph_(graph), tree_(tree), sidetracks_(sidetracks), roots_(ThreadRoots()), cells_(1) {
    roots_.Reset(graph.node_count());
  }

  size_t MemoryUsage() const { return BytesOf(cells_); }
  const Cell& operator[](uint32_t cell) const { return cells_[cell]; }

  // The heap of a walk that has come to `node`, and cannot leave it unless it relays.
  uint32_t Of(NodeIndex node) {
    while (roots_[node] == 0) {
      unbuilt_.push_back(node);
      if (tree_.Next(node) == kNoArc) break;
      node = graph_.head(tree_.Next(node));
    }
    uint32_t heap = roots_[node] == 0 ? kEmpty : roots_[node] - 1;
    for (; !unbuilt_.empty(); unbuilt_.pop_back()) {
      if (graph_.relays(unbuilt_.back())) heap = With(heap, unbuilt_.back());
      roots_[unbuilt_.back()] = heap + 1;
    }
    return heap;
  }

  // The heap of the walk that starts at `source`.
  uint32_t AtStart(NodeIndex source) {
    return graph_.relays(source) ? Of(source) : With(Of(source), source);
  }

 private:
  static NodeMap<uint32_t>& ThreadRoots() {
    thread_local NodeMap<uint32_t> roots;
    return roots;
  }

  uint32_t With(uint32_t heap, NodeIndex node) {
    const uint32_t first = sidetracks_.FirstOf(node);
    return sidetracks_[first].is_end() ? heap : Insert(heap, sidetracks_[first].loss, first);
  }

  uint32_t Insert(uint32_t heap, Weight loss, uint32_t sidetrack) {
    Cell top = cells_[heap];
    if (loss <= top.loss) {
      top = {.loss = loss, .sidetrack = sidetrack, .left = heap};
    } else {
      top.right = Insert(top.right, loss, sidetrack);
      if (cells_[top.left].rank < cells_[top.right].rank) std::swap(top.left, top.right);
    }
    top.rank = cells_[top.right].rank + 1;
    cells_.push_back(top);
    return static_cast<uint32_t>(cells_.size() - 1);
  }

  const GraphView& graph_;
  const TargetTree& tree_;
  SortedSidetracks& sidetracks_;
  NodeMap<uint32_t>& roots_;  // One more than the root's index, once built.
  std::vector<Cell> cells_;
  std::vector<NodeIndex> unbuilt_;
};

// Ranks the walks lighter than the tree's radius, which stay among settled nodes.
class EppsteinPass {
 public:
  EppsteinPass(Listing& listing, const TargetTree& tree)
      : listing_(listing),
        graph_(listing.graph()),
        tree_(tree),
        sidetracks_(listing, tree),
        heaps_(graph_, tree, sidetracks_),
        turns_(1) {}

  // Lists those that weigh at least `from`, and returns whether more are wanted.
  bool Run(Weight from) {
    const Weight shortest = tree_.Bound(listing_.source());
    if (shortest >= from && !List(shortest, 0)) return false;
    OfferCell(shortest, heaps_.AtStart(listing_.source()), 0);
    while (!queue_.empty()) {
      const auto [weight, walk] = queue_.Pop();
      const SortedSidetracks::Entry last = sidetracks_[walk.sidetrack];
      if (!listing_.query().weights_only) turns_.push_back({last.arc, walk.before});
      const size_t turn = turns_.size() - 1;
      if (weight >= from ? !List(weight, turn) : !listing_.Spend(1)) return false;

      const Weight without = weight - last.loss;
      OfferCell(without, heaps_[walk.cell].left, walk.before);
      OfferCell(without, heaps_[walk.cell].right, walk.before);
      if (const SortedSidetracks::Entry next = sidetracks_[walk.sidetrack + 1]; !next.is_end()) {
        Offer(without + next.loss, {SidetrackHeaps::kEmpty, walk.sidetrack + 1, walk.before});
      }
      OfferCell(weight, heaps_.Of(last.head), turn);
      if (!listing_.Hold(MemoryUsage())) return false;
    }
    return true;
  }

 private:
  // A sidetrack of a ranked walk, and the turn before it. Turn 0 is the start.
  struct Turn {
    ArcId arc = kNoArc;
    size_t before = 0;
  };

  struct Walk {
    uint32_t cell;  // Of its last sidetrack, if that is the best of its node.
    uint32_t sidetrack;
    size_t before;
  };

  size_t MemoryUsage() const {
    return heaps_.MemoryUsage() + BytesOf(turns_) + BytesOf(path_.arcs) +
           queue_.size() * sizeof(MinHeap<Walk>::Entry);
  }

  void Offer(Weight weight, const Walk& walk) {
    if (weight < tree_.radius() || tree_.radius() == kInfinity) queue_.Push(weight, walk);
  }

  void OfferCell(Weight weight, uint32_t cell, size_t before) {
    if (cell == SidetrackHeaps::kEmpty) return;
    Offer(weight + heaps_[cell].loss, {cell, heaps_[cell].sidetrack, before});
  }

  bool List(Weight weight, size_t turn) {
    path_.weight = weight;
    if (listing_.query().weights_only) return listing_.Add(path_);
    path_.arcs.clear();
    for (; turn != 0; turn = turns_[turn].before) taken_.push_back(turns_[turn].arc);
    NodeIndex node = listing_.source();
    for (; !taken_.empty(); taken_.pop_back()) {
      FollowTree(node, graph_.tail(taken_.back()));
      path_.arcs.push_back(taken_.back());
      node = graph_.head(taken_.back());
    }
    FollowTree(node, listing_.target());
    return listing_.Add(path_);
  }

  void FollowTree(NodeIndex node, NodeIndex to) {
    for (; node != to; node = graph_.head(tree_.Next(node))) path_.arcs.push_back(tree_.Next(node));
  }

  Listing& listing_;
  const GraphView& graph_;
  const TargetTree& tree_;
  SortedSidetracks sidetracks_;
  SidetrackHeaps heaps_;
  MinHeap<Walk> queue_;
  std::vector<Turn> turns_;
  std::vector<ArcId> taken_;
  Path path_;
};

}  // namespace

// Walks multiply quickly with their weight, so the last pass dwarfs those before it.
void ListByEppstein(Listing& listing) {
  TargetTree tree(listing);
  if (!tree.ReachSource()) return;
  Weight listed_below = 0;
  Weight reach = tree.Bound(listing.source());
  reach += reach / 16;
  while (tree.GrowPast(std::min(reach, listing.max_weight())) &&
         EppsteinPass(listing, tree).Run(listed_below) && tree.radius() <= listing.max_weight()) {
    listed_below = tree.radius();
    reach = listed_below + listed_below / 2;
  }
}

}  // namespace pathkeeper
