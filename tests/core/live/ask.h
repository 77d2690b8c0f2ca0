#ifndef PATHKEEPER_TESTS_CORE_LIVE_ASK_H_
#define PATHKEEPER_TESTS_CORE_LIVE_ASK_H_

// Queries of a graph's current revision.

#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/core/query/tree_query.h"

namespace pathkeeper {

inline absl::StatusOr<TreeRoutes> AskTree(const LiveGraph& graph, const TreeQuery& query,
                                          Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryTree(reading, query, budget);
}

inline absl::StatusOr<WhatIfAnswer> AskWhatIf(const LiveGraph& graph, const TreeQuery& query,
                                              const Batch& batch, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryWhatIf(reading, query, batch, budget);
}

inline absl::StatusOr<PreparedPathQuery> AskPaths(const LiveGraph& graph, const PathQuery& query) {
  PK_ASSIGN_OR_RETURN(Reading reading, graph.ReadFor(query));
  return PreparedPathQuery::Prepare(std::move(reading), query);
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_CORE_LIVE_ASK_H_
