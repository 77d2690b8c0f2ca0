#ifndef PATHKEEPER_CORE_QUERY_TREE_QUERY_H_
#define PATHKEEPER_CORE_QUERY_TREE_QUERY_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/query/reading.h"
#include "pathkeeper/core/query/routes.h"

namespace pathkeeper {

struct TreeQuery {
  std::string root;
  bool reverse = false;  // Paths to the root instead of from it.
  QueryOptions options;
  bool verify = false;
  bool omit_next_hops = false;
};

ReadSpec ReadSpecOf(const TreeQuery& query);

struct TreeRoutes {
  Report report;
  RouteList routes;     // Of the reachable nodes, the root included.
  bool is_tree = true;  // See TreeAnswer.
};

absl::StatusOr<TreeRoutes> QueryTree(const Reading& reading, const TreeQuery& query,
                                     Budget& budget);

struct RouteChange {
  std::optional<Route> before;  // Nothing if the node is unreachable then.
  std::optional<Route> after;
};

class WhatIfAnswer {
 public:
  size_t size() const { return changes_.size(); }
  RouteChange operator[](size_t index) const;

  Report report;

 private:
  friend absl::StatusOr<WhatIfAnswer> QueryWhatIf(const Reading& before, const TreeQuery& query,
                                                  const Batch& batch, Budget& budget);
  void Compare(const RoutedTree& before, const RoutedTree& after);

  RouteList before_;
  RouteList after_;
  LargeVector<std::pair<std::optional<uint32_t>, std::optional<uint32_t>>> changes_;  // In those.
};

// The routes that `batch` would change, found on a private copy of the graph. Ties fall as they
// would in a tracked tree.
absl::StatusOr<WhatIfAnswer> QueryWhatIf(const Reading& before, const TreeQuery& query,
                                         const Batch& batch, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_TREE_QUERY_H_
