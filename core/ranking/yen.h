#ifndef PATHKEEPER_CORE_RANKING_YEN_H_
#define PATHKEEPER_CORE_RANKING_YEN_H_

#include <vector>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/subgraph_search.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {

// Lists simple paths by Yen's algorithm over a prefix tree (Pisaruk, "k-menores caminhos", ch. 3).
//
// Each inner node of the tree of listed paths stands for the unlisted paths that leave the tree
// there. Listing a path changes one such class and adds one for each of its new nodes, and each
// takes a search: O(k * nodes) searches in all.
void ListByYen(Listing& listing);

// Has the contract of SubgraphSearch::Solve.
using SubproblemSolver = absl::FunctionRef<bool(const Subproblem&, std::vector<Hop>&)>;

// The same with another search. Weights may be negative if it allows them.
void ListByYenWith(Listing& listing, SubproblemSolver solve);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_YEN_H_
