#ifndef PATHKEEPER_CORE_QUERY_PROTECTION_QUERIES_H_
#define PATHKEEPER_CORE_QUERY_PROTECTION_QUERIES_H_

// The queries about surviving a failure and sharing a load. Their answers are in indices, with the
// reading that names them.

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/routing/backups.h"
#include "pathkeeper/core/routing/disjoint.h"
#include "pathkeeper/core/routing/replacement.h"
#include "pathkeeper/core/routing/split_demand.h"

namespace pathkeeper {

struct PairQuery {
  std::string source;
  std::string target;
  QueryOptions options;
};

template <typename Result>
struct Answer {
  Reading reading;
  NodeIndex source;  // Where its paths start.
  Result result;
  Report report;
};

struct DisjointQuery {
  PairQuery pair;
  size_t k = 2;
  Disjointness by = Disjointness::kLinks;
  bool by_srlg = false;  // As well. Requires k = 2.
  bool least_overlap = false;
};

struct DisjointResult {
  DisjointAnswer found;
  std::vector<std::string> shared_srlgs;
};

absl::StatusOr<Answer<DisjointResult>> QueryDisjoint(const LiveGraph& graph,
                                                     const DisjointQuery& query, Budget& budget);

absl::StatusOr<Answer<Replacements>> QueryDetours(const LiveGraph& graph, const PairQuery& query,
                                                  Budget& budget);

struct SplitResult {
  Split split;  // Without paths unless satisfied.
  bool satisfied = false;
};

// `bandwidth` is in bits a second. Every usable link must have one.
absl::StatusOr<Answer<SplitResult>> QuerySplit(const LiveGraph& graph, const PairQuery& query,
                                               double bandwidth, Budget& budget);

struct BackupQuery {
  std::string root;
  std::string link;  // An id, or empty for each of the root's links.
  QueryOptions options;
  bool include_unaffected = false;
};

absl::StatusOr<Answer<std::vector<Backup>>> QueryBackups(const LiveGraph& graph,
                                                         const BackupQuery& query, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_PROTECTION_QUERIES_H_
