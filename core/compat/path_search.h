#ifndef PATHKEEPER_CORE_COMPAT_PATH_SEARCH_H_
#define PATHKEEPER_CORE_COMPAT_PATH_SEARCH_H_

// Release 0.1's form of PreparedPathQuery.

#include <memory>
#include <utility>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/path_query.h"

namespace pathkeeper {

class PathSearch : public PreparedPathQuery {
 public:
  static absl::StatusOr<PathSearch> Prepare(const LiveGraph& graph, const PathQuery& query) {
    PK_ASSIGN_OR_RETURN(Reading reading, graph.ReadFor(query));
    return Prepare(std::move(reading), query, graph.limits());
  }

  static absl::StatusOr<PathSearch> Prepare(Reading reading, const PathQuery& query,
                                            const Limits& limits) {
    auto kept = std::make_shared<const Limits>(limits);
    reading.set_limits(*kept);
    PK_ASSIGN_OR_RETURN(PreparedPathQuery prepared,
                        PreparedPathQuery::Prepare(std::move(reading), query));
    return PathSearch(std::move(prepared), std::move(kept));
  }

 private:
  PathSearch(PreparedPathQuery prepared, std::shared_ptr<const Limits> limits)
      : PreparedPathQuery(std::move(prepared)), limits_(std::move(limits)) {}

  // A copy, because the reading points to it and the caller's did not have to outlive the search.
  std::shared_ptr<const Limits> limits_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_PATH_SEARCH_H_
