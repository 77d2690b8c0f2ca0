#include "pathkeeper/core/live/tree_group.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/negative/reweight.h"

namespace pathkeeper {
namespace {

// Waking another thread pays off beyond about this many moves of a node.
constexpr double kMovesWorthSharing = 50'000;

// With a little to spare, so that nodes which come one by one do not move every tree each time.
size_t TreeCapacityFor(size_t nodes) { return nodes + nodes / 128 + 4; }

}  // namespace

std::shared_ptr<KeptTree> TreeGroup::Find(NodeIndex root, bool reverse) const {
  const auto found = places_.find({root, reverse});
  return found == places_.end() ? nullptr : trees_[found->second];
}

absl::StatusOr<TreeGroup::Trees> TreeGroup::Build(const Network& network,
                                                  std::span<const NodeIndex> roots, bool reverse,
                                                  const RepairAlgorithm& algorithm,
                                                  const Budget::Limits& caller) const {
  const View& view = view_.In(network);
  Trees trees(roots.size());
  executor_.ParallelFor(roots.size(), [&](size_t i) {
    Budget::Limits limits =
        view.graph.view().has_negative_arcs() ? limits_.QueryBudget() : Budget::Limits();
    limits.deadline = std::min(limits.deadline, caller.deadline);
    limits.cancelled = caller.cancelled;
    Budget budget(limits);
    if (!Budget(caller).CheckNow()) return;

    KeptTree& tree = *(trees[i] = std::make_shared<KeptTree>());
    tree.tree.root = roots[i];
    tree.reverse = reverse;
    tree.algorithm = &algorithm;
    // Even if it has no answer for now, since it could not be refused its memory later.
    tree.Reserve(network.node_slots(), network.node_slots());
    tree.Repair(network, view, nullptr, budget);
  });
  if (Budget budget(caller); !budget.CheckNow()) return budget.status();
  return trees;
}

void TreeGroup::Add(const Trees& trees) {
  for (const std::shared_ptr<KeptTree>& tree : trees) {
    const NodeIndex root = tree->tree.root;
    places_[{root, tree->reverse}] = trees_.size();
    trees_.push_back(tree);
    view_.roots.Grow(size_t{root} + 1);
    view_.roots.Mutable(root) |= RootBit(tree->reverse);
  }
}

void TreeGroup::Remove(const KeptTree& tree) {
  const NodeIndex root = tree.tree.root;
  view_.roots.Mutable(root) &= static_cast<uint8_t>(~RootBit(tree.reverse));
  const size_t place = places_.extract({root, tree.reverse}).mapped();
  std::swap(trees_[place], trees_.back());
  trees_.pop_back();
  if (place < trees_.size()) places_[{trees_[place]->tree.root, trees_[place]->reverse}] = place;
}

void TreeGroup::Rebuild(const Network& network, KeptTree& tree) const {
  Repair(network, nullptr, tree);
}

absl::Status TreeGroup::Prepare(EditRound& round, bool has_more_slots) {
  if (has_more_slots) {
    grown_ = true;
    const size_t nodes = round.network.node_slots();
    for (const std::shared_ptr<KeptTree>& tree : trees_)
      tree->Reserve(nodes, TreeCapacityFor(nodes));
  }

  const View& view = view_.In(round.network);
  if (view.graph.view().has_negative_arcs() && !trees_.empty() && !view_.DeltaIn(round).empty()) {
    round.raises_upkeep |= !round.before.ViewFor(*view_.spec())->graph.view().has_negative_arcs();
    // The potentials go to the view's cache. If they take too long, so will the trees, and say so.
    Budget budget(limits_.QueryBudget());
    ReweightAll(view.graph.view(), *view.cache, budget).status().IgnoreError();
  }

  for (const bool reverse : {false, true}) {
    const RepairAlgorithm* const algorithm = all_roots[size_t{reverse}];
    if (algorithm == nullptr || round.edits.added_nodes.empty() || round.without_new_trees)
      continue;
    PK_ASSIGN_OR_RETURN(const Trees built,
                        Build(round.network, round.edits.added_nodes, reverse, *algorithm, {}));
    for (const std::shared_ptr<KeptTree>& tree : built)
      of_new_nodes_.emplace_back(tree)->tracked = true;
  }
  return absl::OkStatus();
}

void TreeGroup::Abandon() {
  of_new_nodes_.clear();
  if (!std::exchange(grown_, false)) return;
  for (const std::shared_ptr<KeptTree>& tree : trees_) {
    if (!tree->fault.ok()) continue;
    tree->tree.distance.ShrinkToFit();
    tree->tree.parent.ShrinkToFit();
  }
}

void TreeGroup::Follow(EditRound& round, std::vector<const Waker*>& woken) {
  grown_ = false;
  RemoveTreesOfRemovedRoots(round, woken);
  if (const ViewDelta& delta = view_.DeltaIn(round); !delta.empty()) RepairAll(round, delta);
  Add(std::exchange(of_new_nodes_, {}));

  for (const std::shared_ptr<KeptTree>& tree : trees_) {
    if (tree->watchers.empty()) continue;
    const bool touched = std::exchange(tree->announced, tree->touched.end()) != tree->touched.end();
    if (touched || view_.fault_changed()) {
      woken.insert(woken.end(), tree->watchers.begin(), tree->watchers.end());
    }
  }
}

// Under negative costs each change makes a reweighted copy of the view, while the last still
// stands.
size_t TreeGroup::UpkeepBytes(const Network& network) const {
  constexpr size_t kBytesANode = 64;
  constexpr size_t kBytesALink = 112;
  if (!view_.In(network).graph.view().has_negative_arcs()) return 0;
  return network.node_slots() * kBytesANode + network.link_slots() * kBytesALink;
}

// Under negative costs a tree may take any time and memory, so it is held to a query's limits.
RepairOutcome TreeGroup::Repair(const Network& network, const ViewDelta* delta,
                                KeptTree& tree) const {
  const View& view = view_.In(network);
  if (!view.graph.view().has_negative_arcs()) {
    Budget unlimited;
    return tree.Repair(network, view, delta, unlimited);
  }
  RepairOutcome outcome{.recomputed = true};
  LimitedMemory memory(limits_, MemoryUse::kUpkeep);
  const absl::Status status = WithinMemory(&memory, [&] {
    Budget budget(limits_.QueryBudget());
    outcome = tree.Repair(network, view, delta, budget);
    return absl::OkStatus();
  });
  if (!status.ok()) {
    tree.fault = status;
    tree.touched.ForgetAll();
  }
  return outcome;
}

void TreeGroup::RepairAll(EditRound& round, const ViewDelta& delta) const {
  const GraphView graph = view_.In(round.network).graph.view();
  // In a flat network, a change moves about as many nodes as a path is long.
  const double nodes = graph.node_count();
  const double moves_in_a_tree =
      delta.rescaled || graph.has_negative_arcs()
          ? nodes
          : std::min(nodes, static_cast<double>(delta.graph.arcs.size()) * std::sqrt(nodes));
  const size_t count = trees_.size();
  const bool share = count > 1 && moves_in_a_tree * static_cast<double>(count) > kMovesWorthSharing;
  const size_t pieces = share ? std::min(count, 16 * executor_.concurrency()) : 1;
  // A tree that a reader has borrowed is copied, and keeps the old arrays to write to next time.
  const bool drop_spares = limits_.ledger != nullptr && limits_.ledger->IsShort();

  std::atomic<size_t> nodes_touched = 0;
  std::atomic<size_t> recomputations = 0;
  const auto repair_piece = [&](size_t piece) {
    RepairStats sum;
    for (size_t i = piece * count / pieces; i < (piece + 1) * count / pieces; ++i) {
      KeptTree& tree = *trees_[i];
      const RepairOutcome outcome = Repair(round.network, &delta, tree);
      sum.nodes_touched += outcome.nodes_touched;
      sum.recomputations += size_t{outcome.recomputed};
      if (!drop_spares) continue;
      tree.tree.distance.DropSpares();
      tree.tree.parent.DropSpares();
    }
    nodes_touched += sum.nodes_touched;
    recomputations += sum.recomputations;
  };
  share ? executor_.ParallelFor(pieces, repair_piece) : repair_piece(0);
  round.stats.nodes_touched += nodes_touched;
  round.stats.recomputations += recomputations;
}

void TreeGroup::RemoveTreesOfRemovedRoots(const EditRound& round,
                                          std::vector<const Waker*>& woken) {
  for (const NodeIndex node : round.edits.nodes) {
    if (round.network.node_ids().Has(node)) continue;
    for (const bool reverse : {false, true}) {
      const std::shared_ptr<KeptTree> tree = Find(node, reverse);
      if (!tree) continue;
      tree->root_removed = true;
      woken.insert(woken.end(), tree->watchers.begin(), tree->watchers.end());
      Remove(*tree);
    }
  }
}

}  // namespace pathkeeper
