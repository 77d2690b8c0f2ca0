#ifndef PATHKEEPER_CORE_QUERY_PROTECTION_QUERIES_H_
#define PATHKEEPER_CORE_QUERY_PROTECTION_QUERIES_H_

// The queries about surviving a failure and sharing a load. Their answers are in indices, with the
// reading that names them.

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/query/reading.h"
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

inline ReadSpec ReadSpecOf(const PairQuery& query) { return {query.options.view}; }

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

inline ReadSpec ReadSpecOf(const DisjointQuery& query) { return ReadSpecOf(query.pair); }

struct DisjointResult {
  DisjointAnswer found;
  std::vector<std::string> shared_srlgs;
};

absl::StatusOr<Answer<DisjointResult>> QueryDisjoint(const Reading& reading,
                                                     const DisjointQuery& query, Budget& budget);

absl::StatusOr<Answer<Replacements>> QueryDetours(const Reading& reading, const PairQuery& query,
                                                  Budget& budget);

struct SplitQuery {
  PairQuery pair;
  double bandwidth = 0;  // Bits a second. Every usable link must have a bandwidth.
};

ReadSpec ReadSpecOf(const SplitQuery& query);

struct SplitResult {
  Split split;  // Without paths unless satisfied.
  bool satisfied = false;
};

absl::StatusOr<Answer<SplitResult>> QuerySplit(const Reading& reading, const SplitQuery& query,
                                               Budget& budget);

struct BackupQuery {
  std::string root;
  std::string link;  // An id, or empty for each of the root's links.
  QueryOptions options;
  bool include_unaffected = false;
};

inline ReadSpec ReadSpecOf(const BackupQuery& query) { return {query.options.view}; }

absl::StatusOr<Answer<std::vector<Backup>>> QueryBackups(const Reading& reading,
                                                         const BackupQuery& query, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_PROTECTION_QUERIES_H_
