#include "pathkeeper/core/live/tracked_trees.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_context.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

constexpr size_t kWorkspaceBytesANode = 40;  // Of a repair.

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

bool HasAllNamed(const Network& network, const LinkFilter& filter) {
  const auto lacks_node = [&](const std::string& name) {
    return network.LookUpNode(name) == kNoNode;
  };
  const auto lacks_link = [&](const std::string& id) {
    return network.link_ids().Find(id) == NameIndex::kAbsent;
  };
  return std::none_of(filter.exclude_nodes.begin(), filter.exclude_nodes.end(), lacks_node) &&
         std::none_of(filter.exclude_links.begin(), filter.exclude_links.end(), lacks_link);
}

absl::Status CheckTreeCount(size_t count, const Limits& limits) {
  return CheckLimit(count, limits.max_trees, "tracked trees", "--max-trees");
}

void ListGroup(const TreeGroup& group, const Snapshot& at, TreeListing& listing) {
  const ViewSpec& view = *group.view().spec();
  const auto spec_of = [&](bool reverse, const RepairAlgorithm& algorithm) {
    return TreeSpec{std::nullopt, reverse, {view, std::string(algorithm.name)}};
  };
  for (const bool reverse : {false, true}) {
    const RepairAlgorithm* const algorithm = group.all_roots[size_t{reverse}];
    if (algorithm != nullptr) listing.rules.push_back(spec_of(reverse, *algorithm));
  }
  TreeGroup::Trees trees = group.trees();
  std::sort(trees.begin(), trees.end(), [](const auto& a, const auto& b) {
    return std::tie(a->reverse, a->tree.root) < std::tie(b->reverse, b->tree.root);
  });
  const absl::Status view_fault = at.ViewFor(view)->fault;
  for (const std::shared_ptr<KeptTree>& tree : trees) {
    TreeInfo& info =
        listing.trees.emplace_back(TreeInfo{spec_of(tree->reverse, *tree->algorithm), tree->tracked,
                                            tree->watchers.size(), view_fault});
    info.spec.root = at.network.node_ids().Name(tree->tree.root);
    info.fault.Update(tree->fault);
  }
}

// Distances across a negative two-way link have no certificate.
bool HasCertificate(const GraphView& graph, NodeIndex root) {
  if (!graph.has_negative_arcs()) return true;
  Budget budget;
  const absl::StatusOr<Reach> reach = FindReach(graph, root, budget);
  return reach.ok() && reach->negative_links.empty();
}

}  // namespace

TrackedTrees::TrackedTrees(GraphWriter& writer, KeptViews& views, Executor& executor)
    : writer_(writer), views_(views), executor_(executor) {
  GraphWriter::Turn(writer).Register(*this);
}

absl::StatusOr<TrackResult> TrackedTrees::Track(const TreeSpec& spec,
                                                const RepairAlgorithm& algorithm, bool replaying,
                                                const TrackCommit& commit,
                                                const Budget::Limits& caller) {
  GraphWriter::Turn turn(writer_);
  const Stopwatch stopwatch;
  PK_ASSIGN_OR_RETURN(const Wanted wanted,
                      Build(turn, spec, algorithm, MemoryUse::kGrowth, replaying, caller));
  if (absl::Status status = commit ? commit() : absl::OkStatus(); !status.ok()) {
    turn.Publish([&] { DropUnusedGroups(); });
    return status;
  }

  TrackResult result{{turn.stamp(), algorithm.name}};
  turn.Publish([&] {
    wanted.group->Add(wanted.fresh);
    if (!spec.root) wanted.group->all_roots[size_t{spec.reverse}] = &algorithm;
    for (const std::shared_ptr<KeptTree>& tree : wanted.all) {
      result.changed += size_t{!std::exchange(tree->tracked, true)};
      // Once the caller has given up, a fault stands until the next change.
      if (std::exchange(tree->algorithm, &algorithm) != &algorithm && !tree->fault.ok() &&
          Budget(caller).CheckNow()) {
        wanted.group->Rebuild(turn.network(), *tree);
        tree->WakeWatchers();
      }
      if (!tree->fault.ok() && result.report.notices.empty()) {
        result.report.notices.push_back(
            absl::StrCat("the tree of ", Quote(turn.network().node_ids().Name(tree->tree.root)),
                         " has no answer for now: ", tree->fault.message()));
      }
    }
  });
  result.tree_count = count();
  result.report.compute_seconds = stopwatch.seconds();
  return result;
}

absl::StatusOr<TrackResult> TrackedTrees::Untrack(const TreeSpec& spec, const TrackCommit& commit) {
  GraphWriter::Turn turn(writer_);
  PK_RETURN_IF_ERROR(turn.closed());
  const Network& network = turn.network();
  PK_ASSIGN_OR_RETURN(const std::vector<NodeIndex> roots, RootsOf(network, spec));
  PK_ASSIGN_OR_RETURN(ViewSpec view, Canonical(network, spec.options.view, /*by_id=*/true));
  if (FindGroup(view) == nullptr && HasAllNamed(network, view.filter)) {
    PK_ASSIGN_OR_RETURN(view, Canonical(network, view));
  }
  if (commit) PK_RETURN_IF_ERROR(commit());

  TrackResult result{{turn.stamp()}};
  if (TreeGroup* const group = FindGroup(view)) {
    turn.Publish([&] {
      if (!spec.root) group->all_roots[size_t{spec.reverse}] = nullptr;
      for (const NodeIndex root : roots) {
        const std::shared_ptr<KeptTree> tree = group->Find(root, spec.reverse);
        if (!tree) continue;
        result.changed += size_t{std::exchange(tree->tracked, false)};
        group->RemoveIfUnused(*tree);
      }
      DropUnusedGroups();
    });
  }
  result.tree_count = count();
  return result;
}

absl::StatusOr<TreeListing> TrackedTrees::List(Budget& patience) const {
  TreeListing listing;
  const auto list = [&](const std::shared_ptr<const Snapshot>& at) {
    listing.stamp = at->stamp;
    for (const std::unique_ptr<TreeGroup>& group : groups_) ListGroup(*group, *at, listing);
  };
  PK_RETURN_IF_ERROR(writer_.Look(patience, list));
  return listing;
}

AuditResult TrackedTrees::AuditNext() {
  std::shared_ptr<const Snapshot> at;
  std::shared_ptr<const ViewSpec> spec;
  std::shared_ptr<KeptTree> audited;
  ShortestPathTree copy;
  const auto pick = [&](const std::shared_ptr<const Snapshot>& now) {
    if (now->tree_count == 0) return;
    size_t place = next_audit_++ % now->tree_count;
    auto group = groups_.begin();
    for (; place >= (*group)->trees().size(); ++group) place -= (*group)->trees().size();
    if (!(*group)->trees()[place]->fault.ok()) return;
    at = now;
    spec = (*group)->view().spec();
    audited = (*group)->trees()[place];
    copy = audited->tree;
  };
  Budget unlimited;
  writer_.Look(unlimited, pick).IgnoreError();
  if (!audited) return AuditResult::kNothingToAudit;

  const std::shared_ptr<const View> view = at->ViewFor(*spec);
  const GraphView graph = audited->reverse ? view->graph.view().Reversed() : view->graph.view();
  if (!HasCertificate(graph, copy.root)) return AuditResult::kNothingToAudit;
  if (VerifyTree(graph, copy).ok()) return AuditResult::kPassed;

  GraphWriter::Turn turn(writer_);
  const TreeGroup* const group = FindGroup(*spec);
  if (group != nullptr && group->Find(copy.root, audited->reverse) == audited) {
    turn.Publish([&] { group->Rebuild(turn.network(), *audited); });
    audited->WakeWatchers();
  }
  return AuditResult::kRebuilt;
}

absl::StatusOr<TrackedTrees::Subscription> TrackedTrees::Subscribe(const TreeSpec& spec,
                                                                   const Waker& wake,
                                                                   const Budget::Limits& caller) {
  PK_ASSIGN_OR_RETURN(const RepairAlgorithm* algorithm,
                      FindRepairAlgorithm(spec.options.algorithm));
  GraphWriter::Turn turn(writer_);
  PK_ASSIGN_OR_RETURN(const Wanted wanted, Build(turn, spec, *algorithm, MemoryUse::kSpare,
                                                 /*replaying=*/false, caller));
  const std::shared_ptr<KeptTree> tree = wanted.all.front();
  if (spec.options.algorithm != kAutoAlgorithm && tree->algorithm != algorithm) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the tree of ", Quote(*spec.root), " is kept by ", Quote(tree->algorithm->name),
        " already; watch it with 'auto', or first track it with ", Quote(algorithm->name)));
  }
  turn.Publish([&] {
    wanted.group->Add(wanted.fresh);
    tree->watchers.push_back(&wake);
  });
  ++watcher_count_;
  return Subscription{wanted.group->view().spec(), tree,
                      turn.network().node_ids().Name(tree->tree.root)};
}

void TrackedTrees::Unsubscribe(const Subscription& subscription, const Waker& wake) {
  KeptTree& tree = *subscription.tree;
  GraphWriter::Turn(writer_).Publish([&] {
    --watcher_count_;
    std::erase(tree.watchers, &wake);
    if (tree.root_removed || !tree.watchers.empty()) return;
    tree.touched.ForgetAll();
    tree.touched.nodes.shrink_to_fit();
    FindGroup(*subscription.view)->RemoveIfUnused(tree);
    DropUnusedGroups();
  });
}

std::optional<BorrowedTree> TrackedTrees::Borrow(const ViewSpec& view, NodeIndex root,
                                                 bool reverse) const {
  const TreeGroup* const group = FindGroup(view);
  const std::shared_ptr<KeptTree> tree = group == nullptr ? nullptr : group->Find(root, reverse);
  if (!tree || !tree->fault.ok()) return std::nullopt;
  return BorrowedTree{tree->tree, tree->is_tree};
}

absl::Status TrackedTrees::Prepare(EditRound& round) {
  size_t new_slots = 0;
  if (!round.edits.nodes.empty()) {
    size_t new_trees = 0;
    for (const std::unique_ptr<TreeGroup>& group : groups_) {
      for (const RepairAlgorithm* const rule : group->all_roots) {
        if (rule != nullptr && !round.without_new_trees)
          new_trees += round.edits.added_nodes.size();
      }
    }
    if (new_trees > 0)
      round.stats.trouble =
          CheckTreeCount(count() - CountOfRemovedRoots(round) + new_trees, round.limits);
    round.without_new_trees |= !round.stats.trouble.ok();

    // What cannot fit is refused before any of it is taken from others.
    const size_t slots = round.network.node_slots();
    new_slots = slots - round.before.network.node_slots();
    const size_t entries = count() * new_slots + (round.without_new_trees ? 0 : new_trees * slots);
    if (entries > 0) PK_RETURN_IF_ERROR(round.limits.AdmitMemory(entries * KeptTree::kBytesANode));
  }
  for (const std::unique_ptr<TreeGroup>& group : groups_) {
    PK_RETURN_IF_ERROR(group->Prepare(round, /*has_more_slots=*/new_slots > 0));
  }
  return absl::OkStatus();
}

void TrackedTrees::Abandon(const Snapshot& /*standing*/) {
  for (const std::unique_ptr<TreeGroup>& group : groups_) group->Abandon();
}

void TrackedTrees::Follow(EditRound& round) {
  for (const std::unique_ptr<TreeGroup>& group : groups_) group->Follow(round, woken_);
  if (!round.edits.nodes.empty()) DropUnusedGroups();
}

void TrackedTrees::Announce(const std::shared_ptr<const Snapshot>& /*snapshot*/) {
  for (const Waker* wake : woken_) (*wake)();
  woken_.clear();
}

void TrackedTrees::AnnounceClosing() {
  for (const std::unique_ptr<TreeGroup>& group : groups_) {
    for (const std::shared_ptr<KeptTree>& tree : group->trees()) tree->WakeWatchers();
  }
}

size_t TrackedTrees::UpkeepBytes(const Network& network) const {
  size_t bytes = 0;
  for (const std::unique_ptr<TreeGroup>& group : groups_) bytes += group->UpkeepBytes(network);
  if (!groups_.empty()) bytes += network.node_slots() * kWorkspaceBytesANode;
  return bytes;
}

size_t TrackedTrees::count() const {
  size_t trees = 0;
  for (const std::unique_ptr<TreeGroup>& group : groups_) trees += group->trees().size();
  return trees;
}

size_t TrackedTrees::CountOfRemovedRoots(const EditRound& round) const {
  size_t trees = 0;
  for (const NodeIndex node : round.edits.nodes) {
    if (round.network.node_ids().Has(node)) continue;
    for (const std::unique_ptr<TreeGroup>& group : groups_) {
      for (const bool reverse : {false, true})
        trees += size_t{group->Find(node, reverse) != nullptr};
    }
  }
  return trees;
}

TreeGroup* TrackedTrees::FindGroup(const ViewSpec& view) const {
  for (const std::unique_ptr<TreeGroup>& group : groups_) {
    if (*group->view().spec() == view) return group.get();
  }
  return nullptr;
}

// A group is one user of its view.
absl::StatusOr<TreeGroup*> TrackedTrees::OpenGroup(GraphWriter::Turn& turn, const ViewSpec& view,
                                                   MemoryUse use, bool replaying) {
  if (TreeGroup* const known = FindGroup(view)) {
    PK_RETURN_IF_ERROR(turn.closed());
    if (!replaying) PK_RETURN_IF_ERROR(known->view().In(turn.network()).fault);
    return known;
  }
  PK_ASSIGN_OR_RETURN(KeptView* const kept, views_.Keep(turn, view, use, replaying));
  turn.Publish(
      [&] { groups_.push_back(std::make_unique<TreeGroup>(*kept, writer_.limits(), executor_)); });
  return groups_.back().get();
}

void TrackedTrees::DropUnusedGroups() {
  std::erase_if(groups_, [&](const std::unique_ptr<TreeGroup>& group) {
    if (group->unused()) views_.Release(group->view());
    return group->unused();
  });
}

absl::StatusOr<TrackedTrees::Wanted> TrackedTrees::Build(GraphWriter::Turn& turn,
                                                         const TreeSpec& spec,
                                                         const RepairAlgorithm& algorithm,
                                                         MemoryUse use, bool replaying,
                                                         const Budget::Limits& caller) {
  const Network& network = turn.network();
  PK_ASSIGN_OR_RETURN(std::vector<NodeIndex> roots, RootsOf(network, spec));
  PK_ASSIGN_OR_RETURN(const ViewSpec view, Canonical(network, spec.options.view, replaying));
  const std::vector<std::string>& excluded = view.filter.exclude_nodes;
  if (spec.root && !replaying &&
      std::count(excluded.begin(), excluded.end(), network.node_ids().Name(roots.front())) > 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the root ", Quote(*spec.root), " is also excluded; drop the exclusion"));
  }

  Wanted wanted;
  PK_ASSIGN_OR_RETURN(wanted.group, OpenGroup(turn, view, use, replaying));
  absl::Cleanup on_failure = [&] { turn.Publish([&] { DropUnusedGroups(); }); };
  std::erase_if(roots, [&](NodeIndex root) {
    const std::shared_ptr<KeptTree> known = wanted.group->Find(root, spec.reverse);
    if (known) wanted.all.push_back(known);
    return known != nullptr;
  });

  // All of it is reserved first, so that of two requests that do not both fit, one succeeds.
  const Limits& limits = writer_.limits();
  MemoryReservation reserved(limits.ledger);
  if (!replaying) {
    PK_RETURN_IF_ERROR(
        CheckRepairApplies(wanted.group->view().In(network).graph.view(), algorithm));
    if (!roots.empty()) PK_RETURN_IF_ERROR(CheckTreeCount(count() + roots.size(), limits));
    const size_t bytes = roots.size() * network.node_slots() * KeptTree::kBytesANode;
    if (limits.admit_memory && bytes > 0) PK_RETURN_IF_ERROR(limits.admit_memory(bytes));
    PK_RETURN_IF_ERROR(reserved.Raise(bytes, use));
  }
  LimitedMemory memory(limits, use, &reserved);
  PK_RETURN_IF_ERROR(WithinMemory(replaying ? nullptr : &memory, [&]() -> absl::Status {
    PK_ASSIGN_OR_RETURN(wanted.fresh,
                        wanted.group->Build(network, roots, spec.reverse, algorithm, caller));
    return absl::OkStatus();
  }));
  std::move(on_failure).Cancel();
  wanted.all.insert(wanted.all.end(), wanted.fresh.begin(), wanted.fresh.end());
  return wanted;
}

}  // namespace pathkeeper
