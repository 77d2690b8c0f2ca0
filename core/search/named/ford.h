#ifndef PATHKEEPER_CORE_SEARCH_NAMED_FORD_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_FORD_H_

// Ford's label-correcting algorithm with four disciplines for its list of nodes to scan ("O
// Problema do Caminho Mais Curto com um só Objectivo", sections 2.4 and 2.5).
//
// One-way links may be negative. Each fails with a NegativeCycleError if the root reaches a
// negative cycle, and with a NegativeTwoWayError if it reaches a negative two-way link. The first
// takes O(nodes * arcs); the others can take exponential time.

#include "absl/status/statusor.h"

#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {

// A queue.
absl::StatusOr<TreeAnswer> FordFifoTree(const SearchRequest& request, Budget& budget);

// A stack.
absl::StatusOr<TreeAnswer> FordLifoTree(const SearchRequest& request, Budget& budget);

// A node that has been on the list before joins it at the front, and a new one at the back.
absl::StatusOr<TreeAnswer> FordDequeTree(const SearchRequest& request, Budget& budget);

// The same, but only if its label fell by more than δ, here the mean magnitude of a weight.
absl::StatusOr<TreeAnswer> FordScalingTree(const SearchRequest& request, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_FORD_H_
