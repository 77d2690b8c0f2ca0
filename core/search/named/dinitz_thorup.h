#ifndef PATHKEEPER_CORE_SEARCH_NAMED_DINITZ_THORUP_H_
#define PATHKEEPER_CORE_SEARCH_NAMED_DINITZ_THORUP_H_

#include "absl/status/statusor.h"

#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {

// The Dinitz-Thorup algorithm (Isotani, "Algoritmos para caminhos mínimos", chapter 5).
//
// The nodes are split into parts such that every arc between two parts weighs at least δ. A part's
// nearest node is then final once it is within δ of the nearest of all, so parts need only be
// sorted into buckets of width δ, and exact order is kept only inside each. The partition is kept
// in the cache. Requires non-negative weights.
absl::StatusOr<TreeAnswer> DinitzThorupTree(const SearchRequest& request, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NAMED_DINITZ_THORUP_H_
