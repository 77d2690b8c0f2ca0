#ifndef PATHKEEPER_CORE_COMPAT_TREE_QUERY_H_
#define PATHKEEPER_CORE_COMPAT_TREE_QUERY_H_

// The tree queries as release 0.1 declared them, on a LiveGraph.

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/tree_query.h"

namespace pathkeeper {

inline absl::StatusOr<TreeRoutes> QueryTree(const LiveGraph& graph, const TreeQuery& query,
                                            Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryTree(reading, query, budget);
}

inline absl::StatusOr<WhatIfAnswer> QueryWhatIf(const LiveGraph& graph, const TreeQuery& query,
                                                const Batch& batch, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryWhatIf(reading, query, batch, budget);
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_TREE_QUERY_H_
