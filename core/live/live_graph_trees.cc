// The part of LiveGraph that tracks, lists and audits trees.

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

absl::StatusOr<std::vector<NodeIndex>> RootsOf(const Network& network, const TreeSpec& spec) {
  if (spec.root) {
    const absl::StatusOr<NodeIndex> root = network.FindNode(*spec.root);
    if (!root.ok()) return InContext(root.status(), "root");
    return std::vector{*root};
  }
  std::vector<NodeIndex> roots;
  for (NodeIndex node = 0; node < network.node_slots(); ++node) {
    if (network.node_ids().Has(node)) roots.push_back(node);
  }
  return roots;
}

// Distances across a negative two-way link have no certificate.
bool HasCertificate(const GraphView& graph, NodeIndex root) {
  if (!graph.has_negative_arcs()) return true;
  Budget budget;
  const absl::StatusOr<Reach> reach = FindReach(graph, root, budget);
  return reach.ok() && reach->negative_links.empty();
}

}  // namespace

absl::StatusOr<TrackResult> LiveGraph::Track(const TreeSpec& spec, bool replaying,
                                             const TrackCommit& commit) {
  PK_ASSIGN_OR_RETURN(const RepairAlgorithm* algorithm,
                      FindRepairAlgorithm(spec.options.algorithm));
  return Track(spec, *algorithm, replaying, commit);
}

absl::StatusOr<TrackResult> LiveGraph::Track(const TreeSpec& spec, const RepairAlgorithm& algorithm,
                                             bool replaying, const TrackCommit& commit) {
  const std::scoped_lock writer_lock(writer_mutex_);
  const Stopwatch stopwatch;
  Grove* grove = nullptr;
  PK_ASSIGN_OR_RETURN(const TreeList trees, EnsureTrees(spec, algorithm, replaying, grove));
  if (absl::Status status = commit ? commit() : absl::OkStatus(); !status.ok()) {
    const std::scoped_lock trees_lock(trees_mutex_);
    for (const std::shared_ptr<TrackedTree>& tree : trees) Forest::Fell(*grove, *tree);
    forest_.DropUnusedGroves();
    Publish();
    return status;
  }

  TrackResult result{{{identity_, revision_}, algorithm.name}};
  const std::scoped_lock trees_lock(trees_mutex_);
  if (!spec.root) grove->all_roots[size_t{spec.reverse}] = &algorithm;
  for (const std::shared_ptr<TrackedTree>& tree : trees) {
    result.changed += size_t{!std::exchange(tree->tracked, true)};
    if (std::exchange(tree->algorithm, &algorithm) != &algorithm && !tree->fault.ok()) {
      forest_.Rebuild(editor_.network(), *grove, *tree);
      for (const Waker* wake : tree->watchers) (*wake)();
    }
    if (!tree->fault.ok() && result.report.notices.empty()) {
      result.report.notices.push_back(
          absl::StrCat("the tree of ", Quote(editor_.network().node_ids().Name(tree->tree.root)),
                       " has no answer for now: ", tree->fault.message()));
    }
  }
  result.tree_count = forest_.tree_count();
  result.report.compute_seconds = stopwatch.seconds();
  return result;
}

absl::StatusOr<TrackResult> LiveGraph::Untrack(const TreeSpec& spec, const TrackCommit& commit) {
  const std::scoped_lock writer_lock(writer_mutex_);
  PK_RETURN_IF_ERROR(closed_);
  const Network& network = editor_.network();
  PK_ASSIGN_OR_RETURN(const std::vector<NodeIndex> roots, RootsOf(network, spec));
  PK_ASSIGN_OR_RETURN(ViewSpec view, Canonical(network, spec.options.view, /*by_id=*/true));
  if (forest_.Find(view) == nullptr) view = Canonical(network, view).value_or(view);
  if (commit) PK_RETURN_IF_ERROR(commit());

  TrackResult result{{{identity_, revision_}}};
  if (Grove* const grove = forest_.Find(view)) {
    const std::scoped_lock trees_lock(trees_mutex_);
    if (!spec.root) grove->all_roots[size_t{spec.reverse}] = nullptr;
    for (const NodeIndex root : roots) {
      TrackedTree* const tree = grove->Find(root, spec.reverse);
      if (tree == nullptr) continue;
      result.changed += size_t{std::exchange(tree->tracked, false)};
      Forest::Fell(*grove, *tree);
    }
    forest_.DropUnusedGroves();
    Publish();
  }
  result.tree_count = forest_.tree_count();
  return result;
}

TreeListing LiveGraph::ListTrees() const {
  const std::scoped_lock lock(trees_mutex_);
  const std::shared_ptr<const Snapshot> at = snapshot();
  TreeListing listing{at->stamp};
  for (const std::unique_ptr<Grove>& grove : forest_.groves()) {
    const auto spec_of = [&](bool reverse, const RepairAlgorithm& algorithm) {
      return TreeSpec{std::nullopt, reverse, {*grove->spec, std::string(algorithm.name)}};
    };
    for (const bool reverse : {false, true}) {
      const RepairAlgorithm* const algorithm = grove->all_roots[size_t{reverse}];
      if (algorithm != nullptr) listing.rules.push_back(spec_of(reverse, *algorithm));
    }
    TreeList trees = grove->trees;
    std::sort(trees.begin(), trees.end(), [](const auto& a, const auto& b) {
      return std::tie(a->reverse, a->tree.root) < std::tie(b->reverse, b->tree.root);
    });
    for (const std::shared_ptr<TrackedTree>& tree : trees) {
      TreeInfo& info = listing.trees.emplace_back(TreeInfo{spec_of(tree->reverse, *tree->algorithm),
                                                           tree->tracked, tree->watchers.size(),
                                                           grove->own_view.fault});
      info.spec.root = at->network.node_ids().Name(tree->tree.root);
      info.fault.Update(tree->fault);
    }
  }
  return listing;
}

AuditResult LiveGraph::AuditNextTree() {
  std::shared_ptr<const Snapshot> at;
  std::shared_ptr<const ViewSpec> spec;
  std::shared_ptr<TrackedTree> audited;
  ShortestPathTree copy;
  {
    const std::scoped_lock lock(trees_mutex_);
    at = snapshot();
    if (at->tree_count == 0) return AuditResult::kNothingToAudit;
    size_t place = next_audit_++ % at->tree_count;
    auto grove = forest_.groves().begin();
    for (; place >= (*grove)->trees.size(); ++grove) place -= (*grove)->trees.size();
    spec = (*grove)->spec;
    audited = (*grove)->trees[place];
    if (!audited->fault.ok()) return AuditResult::kNothingToAudit;
    copy = audited->tree;
  }
  const std::shared_ptr<const View> view = at->ViewFor(*spec);
  const GraphView graph = audited->reverse ? view->graph.view().Reversed() : view->graph.view();
  if (!HasCertificate(graph, copy.root)) return AuditResult::kNothingToAudit;
  if (VerifyTree(graph, copy).ok()) return AuditResult::kPassed;

  const std::scoped_lock writer_lock(writer_mutex_);
  const Grove* const grove = forest_.Find(*spec);
  if (grove != nullptr && grove->Find(copy.root, audited->reverse) == audited.get()) {
    const std::scoped_lock trees_lock(trees_mutex_);
    forest_.Rebuild(editor_.network(), *grove, *audited);
    for (const Waker* wake : audited->watchers) (*wake)();
  }
  return AuditResult::kRebuilt;
}

// A new grove stays only if the caller gives it a tree, a rule or a pin.
absl::StatusOr<Grove*> LiveGraph::OpenGrove(const ViewSpec& spec, bool despite_faults) {
  PK_RETURN_IF_ERROR(closed_);
  const Network& network = editor_.network();
  Grove* const known = forest_.Find(spec);
  std::unique_ptr<Grove> fresh;
  if (known == nullptr) {
    if (!despite_faults && !spec.IsDefault()) {
      PK_RETURN_IF_ERROR(limits().AdmitMemory(2 * network.costs().graph.MemoryUsage()));
    }
    fresh = Forest::MakeGrove(network, spec);
  }
  if (!despite_faults) PK_RETURN_IF_ERROR((known != nullptr ? *known : *fresh).own_view.fault);
  if (known != nullptr) return known;
  const std::scoped_lock lock(trees_mutex_);
  return &forest_.Add(std::move(fresh));
}

// Returns the trees of `spec`, having planted and published those that were missing.
absl::StatusOr<TreeList> LiveGraph::EnsureTrees(const TreeSpec& spec,
                                                const RepairAlgorithm& algorithm, bool replaying,
                                                Grove*& grove) {
  const Network& network = editor_.network();
  PK_ASSIGN_OR_RETURN(std::vector<NodeIndex> roots, RootsOf(network, spec));
  PK_ASSIGN_OR_RETURN(const ViewSpec view, Canonical(network, spec.options.view, replaying));
  const std::vector<std::string>& excluded = view.filter.exclude_nodes;
  if (spec.root && !replaying &&
      std::count(excluded.begin(), excluded.end(), network.node_ids().Name(roots.front())) > 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the root ", Quote(*spec.root), " is also excluded; drop the exclusion"));
  }
  PK_ASSIGN_OR_RETURN(grove, OpenGrove(view, replaying));
  absl::Cleanup on_failure = [&] {
    const std::scoped_lock lock(trees_mutex_);
    forest_.DropUnusedGroves();
  };
  if (!replaying)
    PK_RETURN_IF_ERROR(CheckRepairApplies(grove->view(network).graph.view(), algorithm));

  TreeList trees;
  std::erase_if(roots, [&](NodeIndex root) {
    const auto known = grove->places.find({root, spec.reverse});
    if (known != grove->places.end()) trees.push_back(grove->trees[known->second]);
    return known != grove->places.end();
  });
  PK_ASSIGN_OR_RETURN(const TreeList fresh,
                      forest_.Grow(network, *grove, roots, spec.reverse, algorithm,
                                   replaying ? Limits::None() : limits()));
  std::move(on_failure).Cancel();
  trees.insert(trees.end(), fresh.begin(), fresh.end());
  const std::scoped_lock lock(trees_mutex_);
  Forest::Plant(*grove, fresh);
  Publish();
  return trees;
}

}  // namespace pathkeeper
