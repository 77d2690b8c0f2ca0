#include "pathkeeper/proto/live/convert_request.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

std::vector<std::string> Strings(const google::protobuf::RepeatedPtrField<std::string>& list) {
  return {list.begin(), list.end()};
}

absl::Status UnknownValue(const char* field, int value) {
  return absl::InvalidArgumentError(
      absl::StrCat(field, " is ", value, ", which this server does not know"));
}

absl::StatusOr<Metric> ReadMetric(v1::Metric metric) {
  if (!v1::Metric_IsValid(metric)) return UnknownValue("the metric", metric);
  if (metric == v1::METRIC_DELAY) return Metric::kDelay;
  return metric == v1::METRIC_HOPS ? Metric::kHops : Metric::kCost;
}

absl::StatusOr<bool> IsReverse(v1::Direction direction) {
  if (!v1::Direction_IsValid(direction)) return UnknownValue("the direction", direction);
  return direction == v1::DIRECTION_TO_ROOT;
}

absl::StatusOr<QueryOptions> ReadOptions(const v1::QueryOptions& message) {
  QueryOptions options;
  PK_ASSIGN_OR_RETURN(options.view.metric, ReadMetric(message.metric()));
  if (!message.algorithm().empty()) options.algorithm = message.algorithm();
  if (!message.has_filter()) return options;
  const v1::LinkFilter& filter = message.filter();
  options.view.filter = {.exclude_nodes = Strings(filter.exclude_nodes()),
                         .exclude_links = Strings(filter.exclude_links()),
                         .exclude_srlgs = Strings(filter.exclude_srlgs()),
                         .include_any = Strings(filter.include_any()),
                         .include_all = Strings(filter.include_all()),
                         .exclude_any = Strings(filter.exclude_any())};
  if (filter.has_min_bandwidth()) options.view.filter.min_bandwidth = filter.min_bandwidth();
  return options;
}

template <typename Query, typename Request>
absl::StatusOr<Query> ReadPairQuery(const Request& request) {
  Query query{.source = request.source(), .target = request.target()};
  PK_ASSIGN_OR_RETURN(query.options, ReadOptions(request.options()));
  return query;
}

template <typename Request>
absl::StatusOr<PathQuery> ReadPathQuery(const Request& request) {
  PK_ASSIGN_OR_RETURN(PathQuery query, ReadPairQuery<PathQuery>(request));
  if constexpr (requires { request.k(); }) {
    query.k = request.k();
    if (request.has_max_cost()) query.max_cost = request.max_cost();
  }
  const v1::PathConstraints& constraints = request.constraints();
  if (constraints.has_max_hops()) query.max_hops = constraints.max_hops();
  if (constraints.has_max_delay()) query.max_delay = constraints.max_delay();
  if (constraints.tie_break() != v1::METRIC_UNSPECIFIED) {
    PK_ASSIGN_OR_RETURN(query.tie_break, ReadMetric(constraints.tie_break()));
  }
  query.waypoints = Strings(constraints.waypoints());
  return query;
}

// A TreeQuery or a TreeSpec.
template <typename Tree, typename Request>
absl::StatusOr<Tree> ReadTree(const Request& request) {
  Tree tree{.root = request.root()};
  PK_ASSIGN_OR_RETURN(tree.reverse, IsReverse(request.direction()));
  PK_ASSIGN_OR_RETURN(tree.options, ReadOptions(request.options()));
  if constexpr (requires { request.all_roots(); }) {
    if (request.all_roots()) tree.root.reset();
  }
  return tree;
}

}  // namespace

absl::StatusOr<PathQuery> FromProto(const v1::ShortestPathRequest& request) {
  absl::StatusOr<PathQuery> query = ReadPathQuery(request);
  if (query.ok()) query->verify = request.verify();
  return query;
}

absl::StatusOr<PathQuery> FromProto(const v1::KShortestPathsRequest& request) {
  PK_ASSIGN_OR_RETURN(PathQuery query, ReadPathQuery(request));
  query.walks = request.walks();
  query.costs_only = request.costs_only();
  return query;
}

absl::StatusOr<PathQuery> FromProto(const v1::WatchPathsRequest& request) {
  return ReadPathQuery(request);
}

absl::StatusOr<TreeQuery> FromProto(const v1::ShortestPathTreeRequest& request) {
  PK_ASSIGN_OR_RETURN(TreeQuery query, ReadTree<TreeQuery>(request));
  query.verify = request.verify();
  query.omit_next_hops = request.omit_next_hops();
  return query;
}

absl::StatusOr<TreeQuery> FromProto(const v1::WhatIfRequest& request) {
  return ReadTree<TreeQuery>(request);
}

absl::StatusOr<NamedMatrixQuery> FromProto(const v1::DistanceMatrixRequest& request) {
  NamedMatrixQuery query{Strings(request.sources()), Strings(request.targets())};
  PK_ASSIGN_OR_RETURN(query.options, ReadOptions(request.options()));
  return query;
}

absl::StatusOr<DisjointQuery> FromProto(const v1::DisjointPathsRequest& request) {
  if (!v1::Disjointness_IsValid(request.by())) return UnknownValue("by", request.by());
  DisjointQuery query{
      .k = request.k(),
      .by = request.by() == v1::DISJOINTNESS_NODE ? Disjointness::kNodes : Disjointness::kLinks,
      .by_srlg = request.by() == v1::DISJOINTNESS_SRLG,
      .least_overlap = request.least_overlap()};
  PK_ASSIGN_OR_RETURN(query.pair, ReadPairQuery<PairQuery>(request));
  return query;
}

absl::StatusOr<PairQuery> FromProto(const v1::ReplacementPathsRequest& request) {
  return ReadPairQuery<PairQuery>(request);
}

absl::StatusOr<SplitQuery> FromProto(const v1::SplitDemandRequest& request) {
  PK_ASSIGN_OR_RETURN(PairQuery pair, ReadPairQuery<PairQuery>(request));
  return SplitQuery{std::move(pair), request.bandwidth()};
}

absl::StatusOr<BackupQuery> FromProto(const v1::BackupRoutesRequest& request) {
  BackupQuery query{.root = request.root(),
                    .link = request.link(),
                    .include_unaffected = request.include_unaffected()};
  PK_ASSIGN_OR_RETURN(query.options, ReadOptions(request.options()));
  return query;
}

absl::StatusOr<TreeSpec> FromProto(const v1::TrackTreeRequest& request) {
  return ReadTree<TreeSpec>(request);
}

absl::StatusOr<TreeSpec> FromProto(const v1::UntrackTreeRequest& request) {
  return ReadTree<TreeSpec>(request);
}

absl::StatusOr<TreeSpec> FromProto(const v1::WatchTreeRequest& request) {
  return ReadTree<TreeSpec>(request);
}

void ToProto(const QueryOptions& options, v1::QueryOptions& message) {
  const Metric metric = options.view.metric;
  message.set_metric(metric == Metric::kCost    ? v1::METRIC_COST
                     : metric == Metric::kDelay ? v1::METRIC_DELAY
                                                : v1::METRIC_HOPS);
  message.set_algorithm(options.algorithm);
  const LinkFilter& filter = options.view.filter;
  if (filter == LinkFilter()) return;
  v1::LinkFilter& out = *message.mutable_filter();
  const auto copy = [](const std::vector<std::string>& from, auto* to) {
    to->Add(from.begin(), from.end());
  };
  copy(filter.exclude_nodes, out.mutable_exclude_nodes());
  copy(filter.exclude_links, out.mutable_exclude_links());
  copy(filter.exclude_srlgs, out.mutable_exclude_srlgs());
  copy(filter.include_any, out.mutable_include_any());
  copy(filter.include_all, out.mutable_include_all());
  copy(filter.exclude_any, out.mutable_exclude_any());
  if (filter.min_bandwidth) out.set_min_bandwidth(*filter.min_bandwidth);
}

}  // namespace pathkeeper
