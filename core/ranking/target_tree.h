#ifndef PATHKEEPER_CORE_RANKING_TARGET_TREE_H_
#define PATHKEEPER_CORE_RANKING_TARGET_TREE_H_

#include <cstddef>
#include <span>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/trail.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// The shortest paths to a listing's target from the nodes within some radius. It owns nothing.
struct TargetTree {
  static TargetTree Of(const ShortestPathTree& tree) {
    return {.labels = tree.distance.data(), .next = tree.parent.data()};
  }

  // kInfinity if the node is not in the tree.
  Weight distance(NodeIndex node) const {
    return labels[node] < label_limit ? labels[node] - origin : kInfinity;
  }

  const Weight* labels = nullptr;
  const ArcId* next = nullptr;  // The first arc from each node in the tree; kNoArc at the target.
  Weight origin = 0;
  Weight label_limit = kInfinity;
  Weight radius = kInfinity;  // It holds every nearer node that reaches the target.
};

// Lists the paths that weigh at least `from` and less than the tree's radius, which cannot leave
// the tree, and returns whether more are wanted. The source is in the tree.
using ListingPass = absl::FunctionRef<bool(const TargetTree& tree, Weight from)>;

// Runs `pass` once on the query's own tree if it has one. Otherwise grows a tree somewhat beyond
// the source, and by half again whenever a pass ends with paths still wanted. So a query between
// near nodes stays local, and as paths multiply with their weight, the last pass dwarfs the others.
void ListInPasses(Listing& listing, ListingPass pass);

// Makes `tree` the paths to the target that avoid `prefix`. Returns false if the budget ends.
[[nodiscard]] bool GrowTreeAvoiding(Listing& listing, std::span<const Hop> prefix,
                                    ShortestPathTree& tree);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_TARGET_TREE_H_
