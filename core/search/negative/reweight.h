#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_REWEIGHT_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_REWEIGHT_H_

// Johnson's reweighting, which lets algorithms for non-negative weights serve graphs whose one-way
// links are negative.

#include <optional>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/graph/shared_array.h"
#include "pathkeeper/core/search/derived_cache.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// A copy is O(1).
struct Reweighted {
  // The true weight of a path or walk that weighs `reduced` in `graph`.
  Weight TrueWeight(Weight reduced, NodeIndex from, NodeIndex to) const {
    return reduced - potential[from] + potential[to];
  }

  // The same node indices, arc ids, relay flags and tolls. An open arc weighs its true weight +
  // potential[tail] - potential[head], which is never negative. A simple path may weigh up to three
  // times kMaxPathWeight.
  Digraph graph;
  SharedArray<Weight> potential;  // By node.
  // Whether an arc into a source that does not relay had to be closed, because it ends a negative
  // walk from that source to itself. Only walks from the source to itself miss it.
  bool lost_way_back = false;
};

// Reweights `graph`, which must not be reversed, for paths and walks from `source`. Arcs that none
// of those can use are closed, unless the cache has potentials that serve every source. `cache` may
// be null.
//
// Fails with a NegativeCycleError if the source reaches a negative cycle, and with a
// NegativeTwoWayError if it reaches a negative two-way link, for which no potentials exist.
// O(nodes * arcs) at worst and usually near linear; O(1) from the cache.
absl::StatusOr<Reweighted> Reweight(const GraphView& graph, NodeIndex source, DerivedCache* cache,
                                    Budget& budget);

// The reweighting that serves every source and closes no arc, or nothing if a negative cycle or a
// negative two-way link anywhere rules it out. Either outcome is kept in the cache. `graph` may be
// reversed; the result is that of the unreversed graph.
absl::StatusOr<std::optional<Reweighted>> ReweightAll(const GraphView& graph, DerivedCache& cache,
                                                      Budget& budget);

// Like GrowTree, by way of the reweighting of `graph` that ReweightAll gave.
absl::Status GrowReweightedTree(const GraphView& graph, const Reweighted& reweighted,
                                NodeIndex root, Budget& budget, ShortestPathTree& tree);

// A FAILED_PRECONDITION LinkError for the first few of `links`, which are negative and two-way.
absl::Status NegativeTwoWayError(std::string_view message, std::span<const LinkIndex> links);
bool IsNegativeTwoWayError(const absl::Status& status);

// That error if `root` reaches a negative two-way link. O(1) if no weight is negative.
absl::Status RefuseNegativeTwoWayLinks(const GraphView& graph, NodeIndex root,
                                       std::string_view message, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_REWEIGHT_H_
