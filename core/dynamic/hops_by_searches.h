#ifndef PATHKEEPER_CORE_DYNAMIC_HOPS_BY_SEARCHES_H_
#define PATHKEEPER_CORE_DYNAMIC_HOPS_BY_SEARCHES_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "pathkeeper/core/dynamic/next_hops.h"

namespace pathkeeper {

// Gives `add` each next hop of each node, perhaps more than once. It returns false only if the
// budget has ended. The graph must not be reversed.
//
// Each way from the root over LANs to a router is followed by a search of the graph without the
// nodes that it passed. That is slow, but needs no potentials, which distances across negative
// two-way links are not.
absl::Status FindHopsBySearches(const TreeInGraph& in, Budget& budget,
                                absl::FunctionRef<bool(NodeIndex, const NextHop&)> add);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_HOPS_BY_SEARCHES_H_
