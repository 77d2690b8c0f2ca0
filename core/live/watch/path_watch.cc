#include "pathkeeper/core/live/watch/path_watch.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

// How long the guards may work on one step. After that they give up, and their watchers search.
constexpr std::chrono::milliseconds kScreeningTime{20};

// What `path` weighs now, or kInfinity if it no longer leads from the query's source to its target.
Weight Reweigh(const GraphView& graph, const RankingQuery& query, const Path& path) {
  Weight weight = 0;
  NodeIndex at = query.source;
  for (size_t i = 0; i < path.arcs.size(); ++i) {
    const ArcId arc = path.arcs[i];
    if (graph.tail(arc) != at || (i > 0 && !graph.relays(at))) return kInfinity;
    if (graph.weight(arc) == kInfinity) return kInfinity;
    weight += graph.weight(arc);
    at = graph.head(arc);
  }
  return at == query.target ? weight : kInfinity;
}

// Where `path` now stands in a listing: by its weight, and then by the tie-break.
std::pair<Weight, Weight> Standing(const PreparedPathQuery& search, const Path& path) {
  const RankingQuery& query = search.ranking_query();
  const std::optional<GraphView>& tie_break = search.constraints().tie_break;
  return {Reweigh(search.reading().graph(), query, path),
          tie_break ? Reweigh(*tie_break, query, path) : 0};
}

// A search would go on to another node that has a removed one's id as its label.
absl::Status CheckStopsRemain(const Network& network, const PathQuery& query) {
  const auto check = [&](const char* role, const std::string& id) {
    if (network.node_ids().Find(id) != NameIndex::kAbsent) return absl::OkStatus();
    return absl::NotFoundError(absl::StrCat("the ", role, " ", Quote(id), " was removed"));
  };
  PK_RETURN_IF_ERROR(check("source", query.source));
  for (const std::string& id : query.waypoints) PK_RETURN_IF_ERROR(check("waypoint", id));
  return check("target", query.target);
}

}  // namespace

absl::StatusOr<std::unique_ptr<PathWatch>> PathWatch::Start(std::shared_ptr<LiveGraph> graph,
                                                            PathQuery query, Waker wake) {
  std::optional<PreparedPathQuery> search;
  LimitedMemory memory(graph->limits(), MemoryUse::kSpare);
  PK_RETURN_IF_ERROR(WithinMemory(&memory, [&]() -> absl::Status {
    PK_ASSIGN_OR_RETURN(Reading first, graph->Read(query.options.view));
    PK_ASSIGN_OR_RETURN(search, PreparedPathQuery::Prepare(std::move(first), query));
    return absl::OkStatus();
  }));
  const Reading& reading = search->reading();
  query.options.view = reading.spec();
  query.source = reading.NodeId(search->ranking_query().source);
  query.target = reading.NodeId(search->ranking_query().target);
  for (size_t i = 0; i < query.waypoints.size(); ++i) {
    query.waypoints[i] = reading.NodeId(search->constraints().waypoints[i]);
  }

  std::unique_ptr<PathWatch> watch(new PathWatch(graph, std::move(query), std::move(wake)));
  search.reset();
  PK_RETURN_IF_ERROR(watch->Subscribe());
  return watch;
}

PathWatch::~PathWatch() {
  graph_->paths().screen().Remove(*this);
  GraphWriter::Turn turn(graph_->writer());
  for (const std::shared_ptr<const ViewSpec>& spec : pinned_) graph_->paths().Unpin(turn, *spec);
}

absl::StatusOr<PathNews> PathWatch::Poll(Budget& budget) {
  PK_RETURN_IF_ERROR(graph_->closed());
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const Snapshot> snapshot = graph_->snapshot();
  CatchUp({snapshot}, budget);
  PathNews news{{snapshot->stamp, algorithm_}};
  if (!stale_) return news;

  news.fault = WithinMemory(CurrentMemorySource(),
                            [&] { return Search(std::move(snapshot), budget, news); });
  if (news.fault.ok()) return news;
  guard_.Forget();
  reported_.reset();
  news.paths.reset();
  const absl::StatusCode code = news.fault.code();
  const bool may_pass = code == absl::StatusCode::kFailedPrecondition ||
                        code == absl::StatusCode::kResourceExhausted ||
                        code == absl::StatusCode::kDeadlineExceeded;
  if (!may_pass) return news.fault;
  return news;
}

bool PathWatch::Screen(const PathScreen::Step& step) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return true;  // It is in Poll, and will catch up in the next.
  Budget budget({.deadline = step.began + kScreeningTime});
  CatchUp(step, budget);
  return stale_;
}

absl::Status PathWatch::Subscribe() {
  const ViewSpec& view = query_.options.view;
  std::vector<Metric> metrics = query_.OtherMetrics();
  metrics.insert(metrics.begin(), view.metric);

  GraphWriter::Turn turn(graph_->writer());
  for (const Metric metric : metrics) {
    PK_ASSIGN_OR_RETURN(auto spec, graph_->paths().Pin(turn, {metric, view.filter}));
    pinned_.push_back(std::move(spec));
  }
  revision_ = turn.stamp().revision;
  graph_->paths().screen().Add(*this);
  return absl::OkStatus();
}

void PathWatch::CatchUp(const PathScreen::Step& step, Budget& budget) {
  const Snapshot& snapshot = *step.snapshot;
  if (snapshot.stamp.revision <= revision_) return;
  const uint64_t from = std::exchange(revision_, snapshot.stamp.revision);
  std::shared_ptr<const ViewDeltas> own;
  if (from != step.from_revision) own = graph_->paths().screen().history().Between(from, revision_);
  const ViewDeltas* const deltas = from == step.from_revision ? step.deltas.get() : own.get();

  // By metric.
  std::array<const View*, 3> views{};
  std::array<const GraphDelta*, 3> changes{};
  bool lost = deltas == nullptr || !reported_;
  for (size_t i = 0; i < pinned_.size() && !lost; ++i) {
    const auto metric = static_cast<size_t>(pinned_[i]->metric);
    views[metric] = snapshot.ViewFor(*pinned_[i]).get();  // It is kept, so the snapshot owns it.
    changes[metric] = deltas->Of(pinned_[i].get());
    lost = !views[metric]->fault.ok();
  }
  const NameIndex& nodes = snapshot.network.node_ids();
  if (lost ||
      !std::all_of(stops_.begin(), stops_.end(), [&](NodeIndex n) { return nodes.Has(n); })) {
    guard_.Forget();
    stale_ = true;
    return;
  }

  const auto own_metric = static_cast<size_t>(query_.options.view.metric);
  MetricDeltas by_role{.graph = changes[own_metric]};
  size_t bound = 0;
  for (const Metric metric :
       {Metric::kHops, Metric::kDelay}) {  // In the order of PreparedPathQuery.
    if (metric == Metric::kHops ? !query_.max_hops : !query_.max_delay) continue;
    constraints_.bounds[bound].metric = views[static_cast<size_t>(metric)]->graph.view();
    by_role.bounds[bound++] = changes[static_cast<size_t>(metric)];
  }
  if (query_.tie_break) {
    constraints_.tie_break = views[static_cast<size_t>(*query_.tie_break)]->graph.view();
    by_role.tie_break = changes[static_cast<size_t>(*query_.tie_break)];
  }
  stale_ |= guard_.MayChange(views[own_metric]->graph.view(), constraints_, by_role, budget);
  // A change in delay need not change the paths to change what is reported about them.
  const GraphDelta* const delays = changes[static_cast<size_t>(Metric::kDelay)];
  if (delays == nullptr || delays == by_role.graph || stale_) return;
  for (const ArcChange& change : delays->arcs) {
    for (const Path& path : paths_)
      stale_ |= std::count(path.arcs.begin(), path.arcs.end(), change.id) > 0;
  }
}

absl::Status PathWatch::Search(std::shared_ptr<const Snapshot> snapshot, Budget& budget,
                               PathNews& news) {
  PK_RETURN_IF_ERROR(CheckStopsRemain(snapshot->network, query_));
  PK_ASSIGN_OR_RETURN(Reading reading,
                      Reading::Open(std::move(snapshot), query_.options.view, graph_->limits()));
  PK_ASSIGN_OR_RETURN(const PreparedPathQuery search,
                      PreparedPathQuery::Prepare(std::move(reading), query_));
  std::vector<Path> found;
  news.searched = true;
  PK_ASSIGN_OR_RETURN(PathsReport result, search.Run(budget, [&](const Path& path) {
    found.push_back(path);
    return budget.Reserve(2 * sizeof(std::string) * path.arcs.size());
  }));
  PK_RETURN_IF_ERROR(budget.status());
  news.report = std::move(result.report);
  algorithm_ = news.report.algorithm;

  if (StillAmongTheBest(search, found)) {
    for (size_t i = 0; i < paths_.size(); ++i) paths_[i].weight = found[i].weight;
  } else {
    paths_ = std::move(found);
  }
  std::vector<NamedPath> named;
  named.reserve(paths_.size());
  for (const Path& path : paths_) named.push_back(search.Name(path));
  if (named != reported_) news.paths = reported_ = std::move(named);

  const RankingQuery& query = search.ranking_query();
  constraints_ = search.constraints();
  stops_ = Stops(query.source, constraints_, query.target);
  guard_.Keep(search.reading().graph(), query, constraints_, paths_, budget);
  stale_ = false;
  return absl::OkStatus();
}

// Whether the reported paths still exist and are as good as those just found, whatever they weigh
// now.
bool PathWatch::StillAmongTheBest(const PreparedPathQuery& search,
                                  const std::vector<Path>& found) const {
  if (!reported_ || paths_.size() != found.size()) return false;
  for (size_t i = 0; i < paths_.size(); ++i) {
    const Path& old = paths_[i];
    if (Standing(search, old) != Standing(search, found[i])) return false;
    for (const Bound& bound : search.constraints().bounds) {
      const Weight used = Reweigh(bound.metric, search.ranking_query(), old);
      if (used == kInfinity || used > bound.most) return false;
    }
    // Its indices may have gone to other nodes and links.
    const NamedPath named = search.Name(old);
    if (named.nodes != (*reported_)[i].nodes || named.links != (*reported_)[i].links) return false;
  }
  return true;
}

}  // namespace pathkeeper
