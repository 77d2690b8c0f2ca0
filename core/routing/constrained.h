#ifndef PATHKEEPER_CORE_ROUTING_CONSTRAINED_H_
#define PATHKEEPER_CORE_ROUTING_CONSTRAINED_H_

#include <cstddef>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/ranking.h"
#include "pathkeeper/core/routing/constraints.h"

namespace pathkeeper {

// The one algorithm for bounds and tie-breaks.
inline constexpr std::string_view kLabelSetting = "label-setting";

struct ConstrainedOptions {
  RankingOptions ranking;
  // Whether ranking.algorithm is a name of FindPath's rather than of RankPaths'. Requires k = 1.
  // With waypoints it always is, and otherwise a listing of one path takes the names of both.
  bool names_path_algorithm = false;
  bool verify = false;  // As in SearchOptions, wherever FindPath runs.
  // One search that needs more partial routes than this is RESOURCE_EXHAUSTED. Each takes about
  // 100 bytes.
  size_t max_labels = 5'000'000;
  // So is a route with more waypoints than this under bounds or a tie-break, where each leg keeps
  // searches of its own.
  size_t max_waypoints = 32;
};

struct ConstrainedAnswer {
  std::string_view algorithm;  // The one that ran. Never "auto".
  bool legs_overlap = false;   // Whether the route through the waypoints visits a node twice.
};

// Lists the k lightest simple paths that keep within the bounds, ordered by weight and then by the
// tie-break. With waypoints, k must be 1 and the answer is the best route whose legs are simple
// paths; they may overlap, and the bounds apply to their sum. Without constraints this is FindPath
// or RankPaths.
//
// Constraints that cannot be met give no path. Waypoints with k > 1, and walks with any constraint,
// are INVALID_ARGUMENT. With bounds or a tie-break, negative weights are served or refused as by
// Reweight. `graph` must not be reversed.
absl::StatusOr<ConstrainedAnswer> FindConstrainedPaths(const GraphView& graph,
                                                       const RankingQuery& query,
                                                       const Constraints& constraints,
                                                       const ConstrainedOptions& options,
                                                       Budget& budget, PathSink sink);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_CONSTRAINED_H_
