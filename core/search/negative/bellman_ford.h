#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_BELLMAN_FORD_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_BELLMAN_FORD_H_

// Bellman-Ford with Tarjan's subtree disassembly: when a node improves, the nodes below it leave
// the tree and are not scanned until they improve too. That skips most useless scans, finds a
// negative cycle as soon as it closes, and keeps every label the weight of a simple path.
//
// Every link counts as its arcs, so a negative two-way link is a negative cycle here.
// O(nodes * arcs) at worst.

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// A NegativeCycleError if the root reaches one.
absl::StatusOr<ShortestPathTree> BellmanFordTree(const GraphView& graph, NodeIndex root,
                                                 Budget& budget);

// Potentials p with weight + p[tail] - p[head] >= 0 for every open arc, whether or not its ends
// relay, or a NegativeCycleError if there are none.
absl::StatusOr<SharedArray<Weight>> BellmanFordPotentials(const GraphView& graph, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_BELLMAN_FORD_H_
