#include "pathkeeper/core/query/path_query.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/certificate.h"

namespace pathkeeper {
namespace {

absl::Status CheckQuery(const PathQuery& query, const Limits& limits) {
  if (query.k == 0) return absl::InvalidArgumentError("k is 0; ask for at least 1 path");
  PK_RETURN_IF_ERROR(CheckLimit(query.k.value_or(1), limits.max_k, "paths", "--max-k"));
  PK_RETURN_IF_ERROR(
      CheckLimit(query.waypoints.size(), limits.max_list_items, "waypoints", "--max-list-items"));
  if (query.max_cost && std::isnan(*query.max_cost)) {
    return absl::InvalidArgumentError("max_cost is NaN; give a number");
  }
  if (query.max_delay && (std::isnan(*query.max_delay) || *query.max_delay < 0)) {
    return absl::InvalidArgumentError(
        absl::StrCat("max_delay is ", NumberText(*query.max_delay), "; give 0 or more"));
  }
  if (query.tie_break == query.options.view.metric) {
    return absl::InvalidArgumentError(
        "the tie-break is the metric that is minimised already; choose another");
  }
  if (query.verify && (query.max_hops || query.max_delay || query.tie_break)) {
    return absl::InvalidArgumentError(
        "a path under bounds or a tie-break has no certificate; ask without verify");
  }
  return absl::OkStatus();
}

// Moves the path without links to its place among the round trips from a node. It weighs least, but
// it alone does not overpay by the node's toll, so a negative round trip can cost less.
class RoundTrips {
 public:
  // Passes at most `k` paths to `sink`, which takes k + 1 to choose from.
  RoundTrips(Weight toll, size_t k, PathSink sink) : toll_(toll), left_(k), sink_(sink) {}

  bool Add(const Path& path) {
    if (!path.arcs.empty()) return (path.weight < toll_ || Flush()) && Pass(path);
    holds_empty_ = true;
    return true;
  }

  // Call at the end of a complete listing.
  bool Flush() { return !std::exchange(holds_empty_, false) || Pass({}); }

 private:
  bool Pass(const Path& path) {
    left_ = left_ > 0 && sink_(path) ? left_ - 1 : 0;
    return left_ > 0;
  }

  const Weight toll_;
  size_t left_;
  const PathSink sink_;
  bool holds_empty_ = false;
};

}  // namespace

std::vector<Metric> PathQuery::OtherMetrics() const {
  std::vector<Metric> metrics;
  for (const Metric metric : {Metric::kCost, Metric::kDelay, Metric::kHops}) {
    const bool bounded =
        (metric == Metric::kDelay && max_delay) || (metric == Metric::kHops && max_hops);
    if (metric != options.view.metric && (bounded || metric == tie_break))
      metrics.push_back(metric);
  }
  return metrics;
}

ReadSpec ReadSpecOf(const PathQuery& query) {
  const bool one = query.k.value_or(1) == 1;
  return {query.options.view, one ? query.source : std::string_view(), query.target};
}

absl::StatusOr<PreparedPathQuery> PreparedPathQuery::Prepare(Reading reading,
                                                             const PathQuery& query) {
  PK_RETURN_IF_ERROR(CheckQuery(query, reading.limits()));
  PreparedPathQuery search(std::move(reading));
  search.algorithm_ = query.options.algorithm;
  search.single_ = !query.k;
  search.walks_ = query.walks;
  search.verify_ = query.verify;
  RankingQuery& ranking = search.ranking_;
  PK_ASSIGN_OR_RETURN(ranking.source, search.reading_.FindStop(query.source, "source"));
  PK_ASSIGN_OR_RETURN(ranking.target, search.reading_.FindStop(query.target, "target"));
  const auto drop_unless_rooted = [](std::optional<BorrowedTree>& borrowed, NodeIndex root) {
    if (borrowed && borrowed->tree.root != root) borrowed.reset();
  };
  drop_unless_rooted(search.reading_.tree_from, ranking.source);
  drop_unless_rooted(search.reading_.tree_to, ranking.target);
  ranking.k = query.k.value_or(1);
  ranking.weights_only = query.costs_only;
  PK_RETURN_IF_ERROR(search.Constrain(query));
  return search;
}

absl::Status PreparedPathQuery::Constrain(const PathQuery& query) {
  for (const std::string& name : query.waypoints) {
    PK_ASSIGN_OR_RETURN(constraints_.waypoints.emplace_back(), reading_.FindStop(name, "waypoint"));
  }
  for (const Metric metric : query.OtherMetrics()) {
    PK_ASSIGN_OR_RETURN(Reading other, reading_.InMetric(metric));
    other_metrics_.push_back(std::move(other));
  }
  const auto in = [&](Metric metric) -> const Reading* {
    for (const Reading& other : other_metrics_) {
      if (other.spec().metric == metric) return &other;
    }
    return reading_.spec().metric == metric ? &reading_ : nullptr;
  };
  if (const Reading* delays = in(Metric::kDelay)) {
    delays_ = delays->graph();
    delay_places_ = delays->places();
  }
  if (query.max_hops) constraints_.bounds.push_back({in(Metric::kHops)->graph(), *query.max_hops});
  if (query.max_delay) {
    constraints_.bounds.push_back({*delays_, UnitsWithin(*query.max_delay, delay_places_)});
  }
  if (query.tie_break) constraints_.tie_break = in(*query.tie_break)->graph();
  if (query.max_cost) {
    max_cost_ = UnitsWithin(*query.max_cost, reading_.places());
    // Only the path without links does not pay the source's toll; Run sees to it.
    ranking_.max_weight = std::min(max_cost_ + reading_.graph().toll(ranking_.source), kInfinity);
  }
  return absl::OkStatus();
}

const BorrowedTree* PreparedPathQuery::TreeWithTheAnswer() const {
  const bool plain = constraints_.bounds.empty() && !constraints_.tie_break &&
                     constraints_.waypoints.empty() && !walks_;
  if (!plain || ranking_.k != 1 || algorithm_ != kAutoAlgorithm) return nullptr;
  // A tree to the target cannot tell whether the source reaches a negative cycle.
  const bool negative = reading_.graph().has_negative_arcs();
  if (negative && verify_) return nullptr;
  if (reading_.tree_from && reading_.tree_from->is_tree) return &*reading_.tree_from;
  return reading_.tree_to && !negative ? &*reading_.tree_to : nullptr;
}

absl::StatusOr<PathsReport> PreparedPathQuery::Run(Budget& budget, PathSink sink,
                                                   std::string_view* algorithm) const {
  RankingQuery query = ranking_;
  // The path without links is told by its lack of arcs.
  query.weights_only &= query.source != query.target;
  std::optional<RoundTrips> round_trips;
  const Weight toll = reading_.graph().toll(query.source);
  if (walks_ && query.source == query.target && toll > 0) {
    round_trips.emplace(toll, query.k, sink);
    ++query.k;
  }
  const auto within_cost = [&](const Path& path) {
    if (query.source == query.target && path.arcs.empty() && max_cost_ < 0) return true;
    return round_trips ? round_trips->Add(path) : sink(path);
  };
  PathsReport result;
  if (const BorrowedTree* tracked = TreeWithTheAnswer()) {
    const bool reverse = !reading_.tree_from || tracked != &*reading_.tree_from;
    const GraphView graph = reading_.graph(reverse);
    if (verify_) PK_RETURN_IF_ERROR(VerifyTree(graph, tracked->tree, budget));
    if (algorithm != nullptr) *algorithm = kTrackedTree;
    const std::optional<Path> path =
        TreePath(graph, tracked->tree, reverse ? query.source : query.target);
    if (path && path->weight <= query.max_weight) within_cost(*path);
    result.report = reading_.MakeReport(kTrackedTree);
  } else {
    if (reading_.tree_to && !reading_.graph().has_negative_arcs()) {
      query.to_target = &reading_.tree_to->tree;
    }
    const ConstrainedOptions options{.ranking = {algorithm_, walks_, reading_.cache(), algorithm},
                                     .names_path_algorithm = single_,
                                     .verify = verify_};
    PK_ASSIGN_OR_RETURN(
        const ConstrainedAnswer answer,
        Explain(reading_.network(), FindConstrainedPaths(reading_.graph(), query, constraints_,
                                                         options, budget, within_cost)));
    if (round_trips) round_trips->Flush();
    result = {reading_.MakeReport(answer.algorithm), answer.legs_overlap};
  }
  result.report.verified = verify_;
  if (result.legs_overlap) {
    result.report.notices.emplace_back("the legs overlap: the route visits some node twice");
  }
  return result;
}

NamedPath PreparedPathQuery::Name(const Path& path) const {
  if (ranking_.weights_only) {
    const bool stays = ranking_.source == ranking_.target && path.arcs.empty();
    return {.cost = stays ? 0 : reading_.Cost(ranking_.source, path.weight)};
  }
  NamedPath named = reading_.Name(ranking_.source, path);
  if (delays_) {
    Weight delay = 0;
    for (const ArcId arc : path.arcs) delay = std::min(delay + delays_->weight(arc), kInfinity);
    named.delay = FromUnits(delay, delay_places_);
  }
  return named;
}

}  // namespace pathkeeper
