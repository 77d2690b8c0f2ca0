#ifndef PATHKEEPER_CORE_DYNAMIC_REPAIR_H_
#define PATHKEEPER_CORE_DYNAMIC_REPAIR_H_

// Keeps a shortest-path tree right while its graph changes. On a tie a node keeps its parent, so
// routes do not flap.

#include <cstddef>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/dynamic/repair_trace.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {

struct RepairAlgorithm {
  std::string_view name;
  RepairFunction run;
  bool allows_negative_weights;  // By recomputing. Otherwise they are an error.
};

// "auto" gives the default. INVALID_ARGUMENT for an unknown name.
absl::StatusOr<const RepairAlgorithm*> FindRepairAlgorithm(std::string_view name);
const RepairAlgorithm& DefaultRepairAlgorithm();

// The names that FindRepairAlgorithm takes, "auto" first.
std::vector<std::string_view> RepairAlgorithmNames();

// FAILED_PRECONDITION, with the reason, if the algorithm cannot serve this graph.
absl::Status CheckRepairApplies(const GraphView& graph, const RepairAlgorithm& algorithm);

struct RepairOptions {
  const RepairAlgorithm* algorithm = &DefaultRepairAlgorithm();
  DerivedCache* cache = nullptr;  // Of the graph as it is now. Optional.
  // If set, and unless the tree is recomputed, this gains every node whose distance or parent
  // changed, or that gained or lost a tying arc. It may gain others, and some twice.
  std::vector<NodeIndex>* touched = nullptr;
};

struct RepairOutcome {
  size_t nodes_touched = 0;
  bool recomputed = false;
  bool is_tree = true;  // See TreeAnswer.
};

// Whether `delta` leaves the distances and parents of `tree` as they are, for certain. O(delta).
// Requires that the tree covers all nodes and that no weight is or was negative.
inline bool LeavesTreeAlone(const GraphView& graph, const GraphDelta& delta,
                            const ShortestPathTree& tree) {
  for (const ArcChange& change : delta.arcs) {
    const auto [tail, head] = EndsIn(graph, change);
    if (tree.parent[head] == change.id) return false;
    if (tree.distance[tail] + change.after < tree.distance[head]) return false;
  }
  return delta.nodes.empty();
}

// Restores `tree`, which was right before `delta` made `graph` what it is. `graph` may be reversed.
//
// The work is proportional to the nodes that move, and little more than a recomputation at worst.
// With negative weights it always recomputes, and only then can it fail: with the errors of
// search.h, leaving the tree as it was. Recover with RecomputeTree.
absl::StatusOr<RepairOutcome> RepairTree(const GraphView& graph, const GraphDelta& delta,
                                         const RepairOptions& options, Budget& budget,
                                         ShortestPathTree& tree);

// Computes `tree` afresh from its root, keeping what parents it can. Its arrays may be empty, and
// are reused if they have the right size. It obeys the budget whatever the weights are, and a
// failure leaves the tree as it was.
absl::StatusOr<RepairOutcome> RecomputeTree(const GraphView& graph, const RepairOptions& options,
                                            Budget& budget, ShortestPathTree& tree);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_REPAIR_H_
