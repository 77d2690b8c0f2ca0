#include "pathkeeper/core/live/watch/tree_watch.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {

absl::StatusOr<std::unique_ptr<TreeWatch>> TreeWatch::Start(std::shared_ptr<LiveGraph> graph,
                                                            const TreeSpec& spec, Waker wake) {
  constexpr size_t kBytesANode = 64;  // With the first report, while it is being sent.
  PK_ASSIGN_OR_RETURN(const RepairAlgorithm* algorithm,
                      FindRepairAlgorithm(spec.options.algorithm));
  LiveGraph& live = *graph;
  const std::scoped_lock writer_lock(live.writer_mutex_);
  PK_RETURN_IF_ERROR(live.limits().AdmitMemory(live.editor_.network().node_slots() * kBytesANode));
  Grove* grove = nullptr;
  PK_ASSIGN_OR_RETURN(const TreeList trees, live.EnsureTrees(spec, *algorithm, false, grove));
  const RepairAlgorithm& in_use = *trees.front()->algorithm;
  if (spec.options.algorithm != kAutoAlgorithm && &in_use != algorithm) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the tree of ", Quote(*spec.root), " is kept by ", Quote(in_use.name),
        " already; watch it with 'auto', or first track it with ", Quote(algorithm->name)));
  }

  std::unique_ptr<TreeWatch> watch(new TreeWatch(std::move(graph), std::move(wake)));
  watch->spec_ = grove->spec;
  watch->tree_ = trees.front();
  watch->root_id_ = live.editor_.network().node_ids().Name(watch->tree_->tree.root);
  const std::scoped_lock trees_lock(live.trees_mutex_);
  watch->tree_->watchers.push_back(&watch->wake_);
  ++live.watcher_count_;
  return watch;
}

TreeWatch::~TreeWatch() {
  const std::scoped_lock writer_lock(graph_->writer_mutex_);
  const std::scoped_lock trees_lock(graph_->trees_mutex_);
  --graph_->watcher_count_;
  std::erase(tree_->watchers, &wake_);
  if (tree_->dropped || !tree_->watchers.empty()) return;
  tree_->log.ForgetAll();
  tree_->log.nodes.shrink_to_fit();
  Forest::Fell(*graph_->forest_.Find(*spec_), *tree_);
  graph_->forest_.DropUnusedGroves();
  graph_->Publish();
}

absl::StatusOr<TreeNews> TreeWatch::Poll(Budget& budget) {
  PK_RETURN_IF_ERROR(graph_->closed());
  PK_ASSIGN_OR_RETURN(const Glimpse glimpse, Look());
  TreeNews news{{glimpse.snapshot->stamp, glimpse.algorithm}};
  const absl::StatusOr<Reading> reading = Reading::Open(glimpse.snapshot, *spec_);
  news.fault = reading.ok() ? glimpse.fault : reading.status();
  if (!news.fault.ok()) return news;
  log_position_ = glimpse.log_end;
  if (touched_.empty() && !glimpse.missed_some) return news;

  const RoutedTree now{*reading, tree_->reverse, glimpse.tree, &next_hops_};
  if (glimpse.missed_some || next_hops_.wasteful()) {
    PK_RETURN_IF_ERROR(Explain(reading->network(), next_hops_.Compute(now.in_graph(), budget)));
    touched_.resize(reading->network().node_slots());
    std::iota(touched_.begin(), touched_.end(), 0);
  } else {
    PK_RETURN_IF_ERROR(next_hops_.Update(now.in_graph(), touched_, budget));
  }
  Compare(now, news);
  news.report = reading->MakeReport(glimpse.algorithm);
  if (!next_hops_.complete()) news.report.notices.emplace_back(kSomeNextHops);
  return news;
}

absl::StatusOr<TreeWatch::Glimpse> TreeWatch::Look() {
  const std::scoped_lock lock(graph_->trees_mutex_);
  if (tree_->dropped) {
    return absl::NotFoundError(absl::StrCat("the root ", Quote(root_id_), " was removed"));
  }
  const TouchLog& log = tree_->log;
  const bool missed_some = log_position_ < log.begin;
  const size_t unread = missed_some ? 0 : log.end() - log_position_;
  touched_.assign(log.nodes.end() - static_cast<ptrdiff_t>(unread), log.nodes.end());
  return Glimpse{graph_->snapshot(),     tree_->tree, tree_->fault,
                 tree_->algorithm->name, log.end(),   missed_some};
}

void TreeWatch::Compare(const RoutedTree& now, TreeNews& news) {
  const Network& network = now.reading.network();
  const NameIndex& ids = network.node_ids();
  fingerprints_.resize(network.node_slots());

  // A node that was removed and added again has another index, and its old one may have a new name.
  absl::flat_hash_map<std::string, uint64_t> displaced;
  for (const NodeIndex node : touched_) {
    if (fingerprints_[node] == 0) continue;
    std::string id = node_ids_.Name(node);
    if (!now.tree.Reaches(node) || !ids.Has(node) || ids.Name(node) != id) {
      displaced.emplace(std::move(id), std::exchange(fingerprints_[node], 0));
    }
  }
  news.routes = RouteList(network);
  for (const NodeIndex node : touched_) {
    if (!now.tree.Reaches(node)) continue;
    uint64_t& reported = fingerprints_[node];
    if (reported == 0 && !displaced.empty()) {
      if (const auto moved = displaced.extract(ids.Name(node))) reported = moved.mapped();
    }
    news.routes.Add(now, node);
    const uint64_t fingerprint = news.routes.Fingerprint(news.routes.size() - 1);
    if (std::exchange(reported, fingerprint) == fingerprint) news.routes.RemoveLast();
  }
  for (const auto& [id, fingerprint] : displaced) news.removed.push_back(id);
  std::sort(news.removed.begin(), news.removed.end());
  node_ids_ = ids;
}

}  // namespace pathkeeper
