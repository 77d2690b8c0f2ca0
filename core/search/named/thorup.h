#ifndef PATHKEEPER_CORE_SEARCH_NAMED_THORUP_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_THORUP_H_

#include "absl/status/statusor.h"

#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {

// Thorup's algorithm (Isotani, "Algoritmos para caminhos mínimos", chapters 6 and 8): the idea of
// Dinitz-Thorup at every level of a hierarchy of components, so that nothing is ever sorted.
//
// Union-find builds the hierarchy, which is kept in the cache, and a falling label is carried up
// it one level at a time, in place of the atomic heaps that make the original linear.
// O(nodes + arcs * levels), with at most one level for each bit of the weights.
//
// FAILED_PRECONDITION unless all links are two-way, each with one positive cost.
absl::StatusOr<TreeAnswer> ThorupTree(const SearchRequest& request, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_THORUP_H_
