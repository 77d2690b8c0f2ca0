#ifndef PATHKEEPER_CORE_COMPAT_PROTECTION_QUERIES_H_
#define PATHKEEPER_CORE_COMPAT_PROTECTION_QUERIES_H_

// The protection queries as release 0.1 declared them, on a LiveGraph.

#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/protection_queries.h"

namespace pathkeeper {

inline absl::StatusOr<Answer<DisjointResult>> QueryDisjoint(const LiveGraph& graph,
                                                            const DisjointQuery& query,
                                                            Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryDisjoint(reading, query, budget);
}

inline absl::StatusOr<Answer<Replacements>> QueryDetours(const LiveGraph& graph,
                                                         const PairQuery& query, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryDetours(reading, query, budget);
}

inline absl::StatusOr<Answer<SplitResult>> QuerySplit(const LiveGraph& graph, const PairQuery& pair,
                                                      double bandwidth, Budget& budget) {
  const SplitQuery query = {.pair = pair, .bandwidth = bandwidth};
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QuerySplit(reading, query, budget);
}

inline absl::StatusOr<Answer<std::vector<Backup>>> QueryBackups(const LiveGraph& graph,
                                                                const BackupQuery& query,
                                                                Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Reading reading, graph.ReadFor(query));
  return QueryBackups(reading, query, budget);
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_PROTECTION_QUERIES_H_
