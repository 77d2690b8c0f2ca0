#include "pathkeeper/core/live/watch/tree_watch.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <ranges>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {

absl::StatusOr<std::unique_ptr<TreeWatch>> TreeWatch::Start(std::shared_ptr<LiveGraph> graph,
                                                            const TreeSpec& spec, Waker wake,
                                                            const Budget::Limits& caller) {
  std::unique_ptr<TreeWatch> watch(new TreeWatch(graph, std::move(wake)));
  PK_ASSIGN_OR_RETURN(watch->subscription_, graph->trees().Subscribe(spec, watch->wake_, caller));
  return watch;
}

TreeWatch::~TreeWatch() {
  if (subscription_.tree) graph_->trees().Unsubscribe(subscription_, wake_);
}

void TreeWatch::Discard() {
  touched_ = std::vector<NodeIndex>();
  next_hops_ = {};
  node_ids_ = {};
  fingerprints_ = LargeVector<uint64_t>();
}

absl::StatusOr<TreeNews> TreeWatch::Poll(Budget& budget) {
  PK_RETURN_IF_ERROR(graph_->closed());
  PK_ASSIGN_OR_RETURN(const TreeCopy copy, CopyTree(budget));
  TreeNews news{{copy.snapshot->stamp, copy.algorithm}};
  const absl::StatusOr<Reading> reading = Reading::Open(copy.snapshot, *subscription_.view);
  news.fault = reading.ok() ? copy.fault : reading.status();
  if (!news.fault.ok()) return news;
  log_position_ = copy.log_end;
  if (touched_.empty() && !copy.missed_some) return news;

  // The next poll then looks at every node.
  absl::Cleanup on_failure = [&] {
    log_position_ = 0;
    next_hops_ = {};
  };
  const RoutedTree now{*reading, subscription_.tree->reverse, copy.tree, &next_hops_};
  if (copy.missed_some || next_hops_.wasteful()) {
    PK_RETURN_IF_ERROR(Explain(reading->network(), next_hops_.Compute(now.in_graph(), budget)));
    touched_.resize(reading->network().node_slots());
    std::iota(touched_.begin(), touched_.end(), 0);
  } else {
    PK_RETURN_IF_ERROR(next_hops_.Update(now.in_graph(), touched_, budget));
  }
  Compare(now, news);
  std::move(on_failure).Cancel();
  news.report = reading->MakeReport(copy.algorithm);
  if (!next_hops_.complete()) news.report.notices.emplace_back(kSomeNextHops);
  return news;
}

absl::StatusOr<TreeWatch::TreeCopy> TreeWatch::CopyTree(Budget& budget) {
  const KeptTree& tree = *subscription_.tree;
  std::optional<TreeCopy> copy;
  PK_RETURN_IF_ERROR(graph_->writer().Look(budget, [&](const std::shared_ptr<const Snapshot>& at) {
    if (tree.root_removed) return;
    const TouchedNodes& log = tree.touched;
    const bool missed_some = log_position_ < log.begin;
    const size_t unread = missed_some ? 0 : log.end() - log_position_;
    touched_.assign(log.nodes.end() - static_cast<ptrdiff_t>(unread), log.nodes.end());
    copy = {at, tree.tree, tree.fault, tree.algorithm->name, log.end(), missed_some};
  }));
  if (copy) return *std::move(copy);
  return absl::NotFoundError(
      absl::StrCat("the root ", Quote(subscription_.root_id), " was removed"));
}

void TreeWatch::Compare(const RoutedTree& now, TreeNews& news) {
  const Network& network = now.reading.network();
  const NameIndex& ids = network.node_ids();
  const bool first = fingerprints_.empty();
  fingerprints_.resize(network.node_slots());

  // Put back if the memory for the news is refused.
  LargeVector<std::pair<NodeIndex, uint64_t>> overwritten;
  absl::Cleanup on_refusal = [&] {
    if (first) fingerprints_.clear();
    for (const auto& [node, before] : std::views::reverse(overwritten))
      fingerprints_[node] = before;
  };
  const auto replace = [&](NodeIndex node, uint64_t fingerprint) {
    if (!first && fingerprints_[node] != fingerprint)
      overwritten.emplace_back(node, fingerprints_[node]);
    return std::exchange(fingerprints_[node], fingerprint);
  };

  // A node that was removed and added again has another index, and its old one may have a new name.
  absl::flat_hash_map<std::string, uint64_t> displaced;
  for (const NodeIndex node : touched_) {
    if (fingerprints_[node] == 0) continue;
    std::string id = node_ids_.Name(node);
    if (!now.tree.Reaches(node) || !ids.Has(node) || ids.Name(node) != id) {
      displaced.emplace(std::move(id), replace(node, 0));
    }
  }
  news.routes = RouteList(network);
  if (first) news.routes.Reserve(touched_.size(), /*with_next_hops=*/true);
  for (const NodeIndex node : touched_) {
    if (!now.tree.Reaches(node)) continue;
    if (fingerprints_[node] == 0 && !displaced.empty()) {
      if (const auto moved = displaced.extract(ids.Name(node))) replace(node, moved.mapped());
    }
    news.routes.Add(now, node);
    const uint64_t fingerprint = news.routes.Fingerprint(news.routes.size() - 1);
    if (replace(node, fingerprint) == fingerprint) news.routes.RemoveLast();
  }
  for (const auto& [id, fingerprint] : displaced) news.removed.push_back(id);
  std::sort(news.removed.begin(), news.removed.end());
  node_ids_ = ids;
  std::move(on_refusal).Cancel();
}

}  // namespace pathkeeper
