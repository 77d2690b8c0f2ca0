#include "pathkeeper/core/routing/constrained.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/routing/label_ranking.h"
#include "pathkeeper/core/routing/label_search.h"
#include "pathkeeper/core/routing/non_negative.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {
namespace {

// What a leg's search holds for each node in one metric.
constexpr size_t kLegBytesPerNode = 16;

bool NeedsLabels(const Constraints& constraints) {
  return !constraints.bounds.empty() || constraints.tie_break.has_value();
}

bool IsPathAlgorithm(std::string_view name) {
  const std::vector<std::string_view> names = PathAlgorithmNames();
  return std::find(names.begin(), names.end(), name) != names.end();
}

absl::Status CheckRequest(const RankingQuery& query, const Constraints& constraints,
                          const ConstrainedOptions& options) {
  if (constraints.bounds.size() > Constraints::kMaxBounds) {
    return absl::InvalidArgumentError("a route can be bounded in two metrics at most");
  }
  for (const Bound& bound : constraints.bounds) {
    if (!bound.metric.has_negative_arcs()) continue;
    return absl::InvalidArgumentError("a metric with negative values cannot be bounded");
  }
  if (query.k > 1 && !constraints.waypoints.empty()) {
    return absl::InvalidArgumentError("waypoints apply to a single route; ask for one path");
  }
  if (options.ranking.walks && (NeedsLabels(constraints) || !constraints.waypoints.empty())) {
    return absl::InvalidArgumentError(
        "bounds, tie-breaks and waypoints do not apply to walks; ask for simple paths");
  }
  if (options.names_path_algorithm && (query.k > 1 || options.ranking.walks)) {
    return absl::InvalidArgumentError("a shortest-path algorithm finds one simple path only");
  }
  const std::string_view algorithm = options.ranking.algorithm;
  if (algorithm == kLabelSetting && options.ranking.walks) {
    return absl::FailedPreconditionError("label-setting does not list walks; use auto");
  }
  if (NeedsLabels(constraints) && algorithm != kAutoAlgorithm && algorithm != kLabelSetting) {
    return absl::FailedPreconditionError(
        absl::StrCat("the algorithm ", Quote(algorithm),
                     " cannot obey bounds or a tie-break; use label-setting or auto"));
  }
  return absl::OkStatus();
}

absl::Status RouteTooHeavyError() {
  return absl::OutOfRangeError(
      "a route through this many waypoints could cost more than can be added up exactly; use "
      "fewer waypoints or smaller costs");
}

bool WaypointsRelay(const GraphView& graph, std::span<const NodeIndex> stops) {
  return std::all_of(stops.begin() + 1, stops.end() - 1,
                     [&](NodeIndex stop) { return graph.relays(stop); });
}

bool VisitsANodeTwice(const GraphView& graph, NodeIndex source, const Path& route) {
  absl::flat_hash_set<NodeIndex> visited = {source};
  return std::any_of(route.arcs.begin(), route.arcs.end(),
                     [&](ArcId arc) { return !visited.insert(graph.head(arc)).second; });
}

// With nothing to trade between them, the legs are independent.
absl::Status JoinShortestLegs(const GraphView& graph, const RankingQuery& query,
                              std::span<const NodeIndex> stops, const ConstrainedOptions& options,
                              std::string_view& algorithm, Budget& budget, PathSink sink) {
  const SearchOptions search{.algorithm = options.ranking.algorithm,
                             .verify = options.verify,
                             .cache = options.ranking.cache};
  Path route;
  for (size_t leg = 0; leg + 1 < stops.size(); ++leg) {
    PK_ASSIGN_OR_RETURN(const PathAnswer answer,
                        FindPath(graph, stops[leg], stops[leg + 1], search, budget));
    algorithm = answer.algorithm;
    const bool stuck = leg + 2 < stops.size() && !graph.relays(stops[leg + 1]);
    if (!answer.path.has_value() || stuck) return absl::OkStatus();
    route.weight += answer.path->weight;
    if (std::abs(route.weight) >= kInfinity) return RouteTooHeavyError();
    route.arcs.insert(route.arcs.end(), answer.path->arcs.begin(), answer.path->arcs.end());
  }
  if (route.weight <= query.max_weight) sink(route);
  return absl::OkStatus();
}

// Refuses legs whose searches would take too much memory, or whose sums could overflow.
absl::Status CheckLegs(const GraphView& graph, const Constraints& constraints, size_t legs,
                       const ConstrainedOptions& options) {
  if (legs - 1 > options.max_waypoints) {
    return absl::ResourceExhaustedError(
        absl::StrCat("a route under bounds or a tie-break can have at most ", options.max_waypoints,
                     " waypoints; split it in parts"));
  }
  const auto overflows = [&](const GraphView& metric) {
    const absl::int128 leg =
        std::min<absl::int128>(metric.summary().total_magnitude, 3 * kMaxPathWeight);
    return leg * legs >= kInfinity;
  };
  const bool too_heavy = overflows(graph) ||
                         (constraints.tie_break && overflows(*constraints.tie_break)) ||
                         std::any_of(constraints.bounds.begin(), constraints.bounds.end(),
                                     [&](const Bound& bound) { return overflows(bound.metric); });
  return too_heavy ? RouteTooHeavyError() : absl::OkStatus();
}

absl::Status SetLabels(const GraphView& graph, RankingQuery query, Constraints constraints,
                       std::vector<NodeIndex> stops, const ConstrainedOptions& options,
                       Budget& budget, PathSink sink) {
  PK_ASSIGN_OR_RETURN(const NonNegative weights,
                      NonNegative::Of(graph, query.source, options.ranking.cache, budget));
  // The tie-break is reweighted by itself: each route's total moves by the same amount.
  std::optional<NonNegative> ties;
  if (constraints.tie_break.has_value()) {
    PK_ASSIGN_OR_RETURN(ties,
                        NonNegative::Of(*constraints.tie_break, query.source, nullptr, budget));
    constraints.tie_break = ties->view();
  }
  const GraphView view = weights.view();
  const size_t legs = stops.size() - 1;
  PK_RETURN_IF_ERROR(CheckLegs(view, constraints, legs, options));
  if (query.source == query.target) {
    if (legs > 1 && (weights.lost_way_back() || (ties && ties->lost_way_back()))) {
      return absl::FailedPreconditionError(
          "the drained source lies on a negative cycle, so a round trip under bounds or a "
          "tie-break has no exact answer; drop those, or raise a cost on the cycle");
    }
    query.k = 1;
  }
  const Weight offset = weights.Offset(query.source, query.target);
  if (query.max_weight < kInfinity) {
    query.max_weight = std::max(query.max_weight, -kInfinity) - offset;
  }
  const bool hopeless = query.max_weight < 0 || !WaypointsRelay(graph, stops) ||
                        std::any_of(
                            constraints.bounds.begin(), constraints.bounds.end(),
                            [](const Bound& bound) { return bound.most < 0; });
  if (hopeless) return absl::OkStatus();

  const size_t bytes =
      (legs - 1) * (1 + constraints.bounds.size()) * graph.node_count() * kLegBytesPerNode;
  if (!budget.Reserve(bytes)) return budget.status();
  LabelSearch search(view, constraints, std::move(stops), options.max_labels, budget);
  absl::Status status = RankByLabels(view, query, search, budget, [&](const Path& path) {
    return offset == 0 ? sink(path) : sink({path.weight + offset, path.arcs});
  });
  budget.Release(bytes);
  return status;
}

}  // namespace

absl::StatusOr<ConstrainedAnswer> FindConstrainedPaths(const GraphView& graph,
                                                       const RankingQuery& query,
                                                       const Constraints& constraints,
                                                       const ConstrainedOptions& options,
                                                       Budget& budget, PathSink sink) {
  PK_RETURN_IF_ERROR(CheckRequest(query, constraints, options));
  ConstrainedAnswer answer;
  RankingOptions ranking = options.ranking;
  if (ranking.chosen == nullptr) ranking.chosen = &answer.algorithm;
  const auto deliver = [&](const Path& path) {
    if (!constraints.waypoints.empty()) {
      answer.legs_overlap = VisitsANodeTwice(graph, query.source, path);
    }
    return query.k > 0 && sink(path);
  };
  // A tree at hand beats any search, but only RankPaths can use it.
  const bool lone_path =
      query.k == 1 && !ranking.walks &&
      (ranking.algorithm == kAutoAlgorithm ? query.to_target == nullptr || graph.has_negative_arcs()
                                           : IsPathAlgorithm(ranking.algorithm));

  std::vector<NodeIndex> stops = Stops(query.source, constraints, query.target);
  if (NeedsLabels(constraints) || ranking.algorithm == kLabelSetting) {
    *ranking.chosen = kLabelSetting;
    PK_RETURN_IF_ERROR(
        SetLabels(graph, query, constraints, std::move(stops), options, budget, deliver));
  } else if (lone_path || options.names_path_algorithm || !constraints.waypoints.empty()) {
    PK_RETURN_IF_ERROR(
        JoinShortestLegs(graph, query, stops, options, *ranking.chosen, budget, deliver));
  } else {
    PK_RETURN_IF_ERROR(RankPaths(graph, query, ranking, budget, sink));
  }
  answer.algorithm = *ranking.chosen;
  return answer;
}

}  // namespace pathkeeper
