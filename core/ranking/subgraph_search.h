#ifndef PATHKEEPER_CORE_RANKING_SUBGRAPH_SEARCH_H_
#define PATHKEEPER_CORE_RANKING_SUBGRAPH_SEARCH_H_

#include <span>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/node_map.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {

// The simple paths that start with `prefix` and go on from its last node, the *spur*, by none of
// the `banned` arcs.
struct Subproblem {
  std::span<const Hop> prefix;
  std::span<const ArcId> banned;
};

// Dijkstra's algorithm in what a subproblem leaves of the graph. Its searches return false if the
// budget ends. Reusable, and not thread-safe.
class SubgraphSearch {
 public:
  struct Label {
    Weight distance = kInfinity;
    ArcId arc = kNoArc;  // To or from the node's parent.
  };

  // Appends the hops after the spur of the lightest path, or nothing if there is none.
  [[nodiscard]] bool Solve(Listing& listing, const Subproblem& subproblem, std::vector<Hop>& hops);

  // The tree of paths to the target that avoid the prefix, spur included, as far as a path with
  // that prefix could weigh at most `limit`.
  [[nodiscard]] bool GrowToTarget(Listing& listing, std::span<const Hop> prefix, Weight limit);

  // The tree from the spur over the nodes of such paths, with distances that include the prefix.
  // The target is a leaf.
  [[nodiscard]] bool GrowFromSpur(Listing& listing, const Subproblem& subproblem,
                                  SubgraphSearch& to_target, Weight limit);

  // A lower bound on the paths that `limit` kept out of the tree; kInfinity if there are none.
  Weight least_left_out() const { return least_left_out_; }

  // The nodes of the tree, each after its parent.
  std::span<const NodeIndex> nodes() const { return settled_; }

  // Meaningless for the nodes of the prefix, except the root.
  const Label& operator[](NodeIndex node) { return labels_[node]; }

 private:
  // admit(node, distance) says whether a node may have that label. Stops once `last` is settled.
  template <typename Admit>
  bool Search(Listing& listing, const GraphView& graph, const Subproblem& subproblem,
              const Hop& root, NodeIndex last, Admit admit);
  bool IsWithin(Weight bound, Weight limit);

  NodeMap<Label> labels_;
  MinHeap<> queue_;
  LargeVector<NodeIndex> settled_;
  Weight least_left_out_ = kInfinity;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_SUBGRAPH_SEARCH_H_
