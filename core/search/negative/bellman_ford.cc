#include "pathkeeper/core/search/negative/bellman_ford.h"

#include <algorithm>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

class BellmanFord {
 public:
  // Starts from `root`, or from every node if that is kNoNode.
  BellmanFord(const GraphView& graph, NodeIndex root)
      : graph_(graph),
        root_(root),
        distance_(graph.node_count(), kInfinity),
        parent_(graph.node_count(), kNoArc),
        places_(size_t{graph.node_count()} + 1),
        queued_(graph.node_count()) {
    const NodeIndex top = graph.node_count();
    places_[top] = {.before = top, .after = top, .depth = 0};
    for (NodeIndex node = 0; node < top; ++node) {
      if (root == kNoNode || node == root) Attach(node, top, 0, kNoArc);
    }
  }

  absl::Status Run(Budget& budget) {
    for (; !queue_.empty(); queue_.pop_front()) {
      const NodeIndex node = queue_.front();
      queued_[node] = 0;
      if (places_[node].depth == kDetached) continue;
      if (!budget.Spend(1 + graph_.Out(node).size())) return budget.status();
      for (const Arc& arc : graph_.Out(node)) {
        if (root_ == kNoNode ? !arc.open() : !MayTake(graph_, root_, node, arc)) continue;
        const Weight offer = distance_[node] + arc.weight;
        if (offer >= distance_[arc.neighbor]) continue;
        DetachSubtree(arc.neighbor);
        if (places_[node].depth == kDetached) return CycleClosedBy(arc.id);
        Attach(arc.neighbor, node, offer, arc.id);
      }
    }
    return absl::OkStatus();
  }

  ShortestPathTree TakeTree() {
    ShortestPathTree tree;
    tree.root = root_;
    tree.distance = SharedArray(std::move(distance_));
    tree.parent = SharedArray(std::move(parent_));
    return tree;
  }

 private:
  static constexpr uint32_t kDetached = ~uint32_t{0};

  // The tree is a ring of its nodes in preorder, so a subtree is a run of deeper nodes.
  struct Place {
    NodeIndex before = kNoNode;
    NodeIndex after = kNoNode;
    uint32_t depth = kDetached;
  };

  void Attach(NodeIndex node, NodeIndex above, Weight distance, ArcId arc) {
    distance_[node] = distance;
    parent_[node] = arc;
    const NodeIndex after = std::exchange(places_[above].after, node);
    places_[node] = {.before = above, .after = after, .depth = places_[above].depth + 1};
    places_[after].before = node;
    if (std::exchange(queued_[node], 1) == 0) queue_.push_back(node);
  }

  void DetachSubtree(NodeIndex node) {
    const Place place = places_[node];
    if (place.depth == kDetached) return;
    do {
      places_[node].depth = kDetached;
      node = places_[node].after;
    } while (places_[node].depth > place.depth);
    places_[place.before].after = node;
    places_[node].before = place.before;
  }

  absl::Status CycleClosedBy(ArcId arc) const {
    std::vector<ArcId> cycle = {arc};
    while (graph_.tail(cycle.back()) != graph_.head(arc)) {
      cycle.push_back(parent_[graph_.tail(cycle.back())]);
    }
    std::reverse(cycle.begin(), cycle.end());
    return NegativeCycleError(graph_, std::move(cycle));
  }

  const GraphView& graph_;
  const NodeIndex root_;
  LargeVector<Weight> distance_;
  LargeVector<ArcId> parent_;
  LargeVector<Place> places_;  // The last entry stands above the starting nodes.
  LargeVector<uint8_t> queued_;
  std::deque<NodeIndex> queue_;
};

}  // namespace

absl::StatusOr<ShortestPathTree> BellmanFordTree(const GraphView& graph, NodeIndex root,
                                                 Budget& budget) {
  BellmanFord search(graph, root);
  PK_RETURN_IF_ERROR(search.Run(budget));
  return search.TakeTree();
}

absl::StatusOr<SharedArray<Weight>> BellmanFordPotentials(const GraphView& graph, Budget& budget) {
  BellmanFord search(graph, kNoNode);
  PK_RETURN_IF_ERROR(search.Run(budget));
  return search.TakeTree().distance;
}

}  // namespace pathkeeper
