#include "pathkeeper/client/command/shared_flags.h"

#include <array>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "pathkeeper/client/command/session.h"
#include "pathkeeper/client/command/table.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/ranking/ranking.h"
#include "pathkeeper/core/routing/backups.h"
#include "pathkeeper/core/routing/constrained.h"
#include "pathkeeper/core/routing/disjoint.h"
#include "pathkeeper/core/routing/replacement.h"
#include "pathkeeper/core/routing/split_demand.h"
#include "pathkeeper/core/search/matrix.h"

namespace pathkeeper::command {
namespace {

struct FilterList {
  const char* flag;
  const char* value;
  const char* help;
  google::protobuf::RepeatedPtrField<std::string>* (v1::LinkFilter::*list)();
};

// A name may hold a comma, so each takes a flag of its own.
constexpr std::array<FilterList, 6> kFilterLists = {{
    {"--exclude-node", "NODE", "Avoid this node", &v1::LinkFilter::mutable_exclude_nodes},
    {"--exclude-link", "LINK", "Avoid this link", &v1::LinkFilter::mutable_exclude_links},
    {"--exclude-srlg", "SRLG", "Avoid the links of this shared-risk group",
     &v1::LinkFilter::mutable_exclude_srlgs},
    {"--include-any", "TAG", "Use only links that have one of these tags",
     &v1::LinkFilter::mutable_include_any},
    {"--include-all", "TAG", "Use only links that have all of these tags",
     &v1::LinkFilter::mutable_include_all},
    {"--exclude-any", "TAG", "Avoid links that have this tag",
     &v1::LinkFilter::mutable_exclude_any},
}};

using Names = std::vector<std::string_view>;

Names Concatenated(std::initializer_list<Names> lists) {
  Names all;
  for (const Names& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

Names AlgorithmNames(Job job) {
  switch (job) {
    case Job::kTree:
      return TreeAlgorithmNames();
    case Job::kPath:
      return Concatenated({PathAlgorithmNames(), {kLabelSetting}});
    case Job::kRanking:
      return Concatenated({{kAutoAlgorithm},
                           RankingAlgorithms(/*walks=*/false),
                           {kLabelSetting},
                           RankingAlgorithms(/*walks=*/true)});
    case Job::kMatrix:
      return MatrixAlgorithmNames();
    case Job::kRepair:
      return RepairAlgorithmNames();
    case Job::kWatch:
      return Concatenated(
          {RepairAlgorithmNames(), RankingAlgorithms(/*walks=*/false), {kLabelSetting}});
    case Job::kDisjoint:
      return {kAutoAlgorithm, kDisjointAlgorithm, kGroupDisjointAlgorithm};
    case Job::kDetours:
      return {kAutoAlgorithm, kReplacementAlgorithm};
    case Job::kSplit:
      return {kAutoAlgorithm, kSplitAlgorithm};
    case Job::kBackups:
      return {kAutoAlgorithm, kBackupAlgorithm};
  }
  return {kAutoAlgorithm};
}

template <typename Set>
Value MetricValue(Set set) {
  return OneOf("METRIC", {"cost", "delay", "hops"}, [set](const std::string& name) {
    for (const v1::Metric metric : {v1::METRIC_COST, v1::METRIC_DELAY, v1::METRIC_HOPS}) {
      if (MetricName(metric) == name) set(metric);
    }
  });
}

void DeclareFileReading(Syntax& syntax, std::vector<std::string> formats, ReadOptions& options) {
  syntax.Group("Reading the file (by default, all is worked out from its content)");
  const std::string listed = absl::StrJoin(formats, ", ");
  syntax.Flag(
      "--format",
      OneOf("FORMAT", std::move(formats), [&](const std::string& name) { options.format = name; }),
      listed);
  syntax.Flag("--encoding", Text("NAME", &options.encoding), "Such as utf-8 or windows-1252");
  syntax.Flag("--delimiter", Text("CHARACTER", &options.delimiter),
              "Between a table's columns: one character, tab or space");
  syntax.Flag("--decimal", Text("CHARACTER", &options.decimal), "A table's decimal mark: . or ,");
  syntax.Flag("--columns", Text("NAMES", &options.columns),
              "A table's columns in order, as in from,to,-,cost, where - is not read");
  syntax.Flag("--header", Switch([&] { options.header = true; }),
              "The first row is a title, or a header that --columns may replace");
}

}  // namespace

absl::Status Query::Run(Session& session) {
  if (labels_ && session.json() == nullptr) PK_RETURN_IF_ERROR(session.UseLabels(*graph_));
  return Ask(session);
}

void Query::DeclareGraph(Syntax& syntax, std::string* graph) {
  graph_ = graph;
  DeclareGraphName(syntax, graph);
  syntax.Flag("--labels", Switch(&labels_), "Show nodes in tables by label instead of id");
}

void DeclareGraphName(Syntax& syntax, std::string* graph) {
  syntax.Argument(Text("GRAPH", graph), "The graph's name on the server");
}

void DeclareQueryOptions(Syntax& syntax, Job job, v1::QueryOptions& options) {
  Value algorithm = Text("NAME", options.mutable_algorithm());
  for (const std::string_view name : AlgorithmNames(job)) algorithm.suggestions.emplace_back(name);
  syntax.Group("Options");
  syntax.Flag("--algorithm", algorithm, absl::StrJoin(algorithm.suggestions, ", "));

  syntax.Group("Metric and filter");
  syntax.Flag("--metric", MetricValue([&](v1::Metric metric) { options.set_metric(metric); }),
              "What to minimise: cost (the default), delay or hops");
  for (const FilterList& entry : kFilterLists) {
    const auto add = [&](const std::string& name) {
      *(options.mutable_filter()->*entry.list)()->Add() = name;
    };
    syntax.Flag(entry.flag, Text(entry.value, add), entry.help).Repeatable();
  }
  syntax.Flag("--min-bandwidth",
              Bandwidth([&](double least) { options.mutable_filter()->set_min_bandwidth(least); }),
              "Use only links that have at least this, such as 100G");
}

void DeclareConstraints(Syntax& syntax, v1::PathConstraints& constraints) {
  syntax.Group("Constraints on a path");
  syntax.Flag("--max-hops", Count([&](uint32_t most) { constraints.set_max_hops(most); }),
              "At most this many links");
  syntax.Flag("--max-delay", Number("MS", [&](double most) { constraints.set_max_delay(most); }),
              "At most this delay, in milliseconds");
  syntax.Flag("--tie-break",
              MetricValue([&](v1::Metric metric) { constraints.set_tie_break(metric); }),
              "Order paths that tie by cost, delay or hops");
  syntax
      .Flag("--via",
            Text("NODE", [&](const std::string& node) { constraints.add_waypoints(node); }),
            "Pass through these nodes in order; for a single path only")
      .Repeatable();
}

bool IsConstrained(const v1::PathConstraints& constraints) {
  return constraints.ByteSizeLong() > 0;
}

std::string DescribeAsFlags(const v1::QueryOptions& options) {
  std::vector<std::string> flags;
  if (MetricName(options.metric()) != "cost")
    flags.push_back("--metric " + MetricName(options.metric()));
  v1::LinkFilter filter = options.filter();
  for (const FilterList& entry : kFilterLists) {
    for (const std::string& name : *(filter.*entry.list)()) {
      flags.push_back(absl::StrCat(entry.flag, " ", name));
    }
  }
  if (filter.has_min_bandwidth()) {
    flags.push_back("--min-bandwidth " + FormatBandwidth(filter.min_bandwidth()));
  }
  return absl::StrJoin(flags, " ");
}

void DeclareGraphReading(Syntax& syntax, ReadOptions& options) {
  DeclareFileReading(syntax, ReadFormatNames(), options);
  syntax.Flag("--no-header", Switch([&] { options.header = false; }), "The first row is a link")
      .Excludes("--header");
  Value cost = Text("ATTRIBUTE", &options.cost);
  cost.suggestions = {"hops", "km"};
  syntax.Flag("--cost", cost,
              "Where costs come from: an attribute, hops, or km between coordinates");
  syntax.Flag("--directed", Switch([&] { options.directed = true; }), "Make every link one-way");
  syntax.Flag("--undirected", Switch([&] { options.directed = false; }), "Make every link two-way")
      .Excludes("--directed");
  syntax.Flag("--pair", Switch(&options.pair), "Join opposite one-way links into two-way links");
}

void DeclareChangeReading(Syntax& syntax, ReadOptions& options) {
  DeclareFileReading(syntax, {"json", "csv"}, options);
}

std::string MetricName(v1::Metric metric) {
  if (metric == v1::METRIC_DELAY) return "delay";
  return metric == v1::METRIC_HOPS ? "hops" : "cost";
}

}  // namespace pathkeeper::command
