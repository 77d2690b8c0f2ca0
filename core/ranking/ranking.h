#ifndef PATHKEEPER_CORE_RANKING_RANKING_H_
#define PATHKEEPER_CORE_RANKING_RANKING_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/ranking_query.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {

struct RankingOptions {
  std::string_view algorithm = kAutoAlgorithm;
  bool walks = false;             // Walks may repeat nodes and links and pass through the target.
  DerivedCache* cache = nullptr;  // Of this graph. Optional.
  // If set, receives the name of the algorithm that runs, before the sink's first call.
  std::string_view* chosen = nullptr;
};

// The names of the algorithms for walks, or for simple paths.
std::vector<std::string_view> RankingAlgorithms(bool walks);

// Lists the k lightest simple paths, or walks, by any algorithm and on any weights. Paths that
// differ only in which parallel link they take are different paths. Errors are those of search.h;
// what the sink received before one is a true start of the listing.
//
// `graph` must not be reversed. If the source reaches a negative two-way link, only "auto" and
// "yen" list paths, where FindPath has an exact rule, and walks are refused. A walk too heavy to be
// held exactly is OUT_OF_RANGE.
absl::Status RankPaths(const GraphView& graph, const RankingQuery& query,
                       const RankingOptions& options, Budget& budget, PathSink sink);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_RANKING_H_
