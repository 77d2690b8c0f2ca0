#ifndef PATHKEEPER_CORE_COMPAT_FOREST_H_
#define PATHKEEPER_CORE_COMPAT_FOREST_H_

// The tracked trees as release 0.1 kept them. This is a frozen copy for the programs that used it
// directly: LiveGraph no longer does.

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/live/follower.h"
#include "pathkeeper/core/live/round.h"
#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/snapshot.h"
#include "pathkeeper/core/network/weigher.h"
#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {

// The nodes that repairs touched lately. A reader remembers end(), and has missed something, and
// must look at every node, if that comes to lie before `begin`.
struct TouchLog {
  uint64_t end() const { return begin + nodes.size(); }

  void ForgetAll() {
    begin = end() + 1;
    nodes.clear();
  }

  uint64_t begin = 1;
  std::vector<NodeIndex> nodes;
};

struct TrackedTree {
  ShortestPathTree tree;
  bool reverse = false;
  bool is_tree = true;   // See TreeAnswer.
  bool tracked = false;  // Asked for in its own right, and not only by watchers.
  bool dropped = false;  // No longer kept, because its root was removed.
  const RepairAlgorithm* algorithm = nullptr;
  absl::Status fault;  // While it is not OK, `tree` is stale.
  std::vector<const Waker*> watchers;
  TouchLog log;            // Written only while there are watchers.
  uint64_t announced = 0;  // The log's end when they were last woken.
};

using TreeList = std::vector<std::shared_ptr<TrackedTree>>;

// One view, kept current, and the trees that are tracked in it.
struct Grove {
  const View& view(const Network& network) const { return is_default ? network.costs() : own_view; }
  TrackedTree* Find(NodeIndex root, bool reverse) const;

  std::shared_ptr<const ViewSpec> spec;
  bool is_default = false;
  Weigher weigher;
  View own_view;    // Unused for the default view, which the network has.
  ViewDelta delta;  // Of the last round. Likewise.
  size_t pins = 0;  // Path watchers that need the view.
  // By direction: if set, each new node gets a tree with this algorithm.
  std::array<const RepairAlgorithm*, 2> all_roots{};

  TreeList trees;
  absl::flat_hash_map<std::pair<NodeIndex, bool>, size_t> places;  // In `trees`.
  TrackedRoots roots;
};

// The tracked trees of one graph. Not thread-safe, but its const methods only read.
class Forest {
 public:
  // Both must outlive the forest.
  Forest(const Limits& limits, Executor& executor) : limits_(limits), executor_(executor) {}

  size_t tree_count() const;
  const std::vector<std::unique_ptr<Grove>>& groves() const { return groves_; }

  // `spec` must be canonical. Null if there is none.
  Grove* Find(const ViewSpec& spec) const;

  // A grove that is not yet part of the forest.
  static std::unique_ptr<Grove> MakeGrove(const Network& network, const ViewSpec& spec);
  Grove& Add(std::unique_ptr<Grove> grove);

  // Computes trees, in parallel, for Plant. Fails if they would pass a limit.
  absl::StatusOr<TreeList> Grow(const Network& network, const Grove& grove,
                                std::span<const NodeIndex> roots, bool reverse,
                                const RepairAlgorithm& algorithm, const Limits& limits) const;
  static void Plant(Grove& grove, const TreeList& trees);

  // Removes the tree if it is neither tracked nor watched.
  static void Fell(Grove& grove, const TrackedTree& tree);

  // Removes the groves that nothing needs.
  void DropUnusedGroves();

  // Brings views and trees up to date with a round of edits. Adds to `woken` the watchers that
  // have news.
  RepairStats Follow(const Network& network, const Edits& edits, const ViewDelta& cost_delta,
                     std::vector<const Waker*>& woken);

  // Computes one tree afresh, trusting nothing but its root.
  void Rebuild(const Network& network, const Grove& grove, TrackedTree& tree) const;

  void Describe(Snapshot& snapshot) const;

 private:
  RepairOutcome Repair(const Network& network, const View& view, const ViewDelta* delta,
                       TrackedTree& tree) const;
  void RepairAll(const Network& network, const Grove& grove, const ViewDelta& delta,
                 RepairStats& stats) const;
  void PlantForNewNodes(const Network& network, const Edits& edits, Grove& grove,
                        RepairStats& stats) const;

  const Limits& limits_;
  Executor& executor_;
  std::vector<std::unique_ptr<Grove>> groves_;
};

namespace forest_internal {

// Waking another thread pays off beyond about this many moves of a node.
inline constexpr double kMovesWorthSharing = 50'000;

// `tree` may be gone afterwards.
inline void Uproot(Grove& grove, const TrackedTree& tree) {
  const NodeIndex root = tree.tree.root;
  grove.roots.Mutable(root) &= static_cast<uint8_t>(~RootBit(tree.reverse));
  const size_t place = grove.places.extract({root, tree.reverse}).mapped();
  std::swap(grove.trees[place], grove.trees.back());
  grove.trees.pop_back();
  if (place < grove.trees.size()) {
    grove.places[{grove.trees[place]->tree.root, grove.trees[place]->reverse}] = place;
  }
}

inline void DropRemovedRoots(const Network& network, const Edits& edits, Grove& grove,
                             std::vector<const Waker*>& woken) {
  for (const NodeIndex node : edits.nodes) {
    for (const bool reverse : {false, true}) {
      TrackedTree* const tree = network.node_ids().Has(node) ? nullptr : grove.Find(node, reverse);
      if (tree == nullptr) continue;
      tree->dropped = true;
      woken.insert(woken.end(), tree->watchers.begin(), tree->watchers.end());
      Uproot(grove, *tree);
    }
  }
}

// A reader that has missed more than this does better to look at every node.
inline void TrimLog(TouchLog& log, size_t node_count) {
  const size_t kept = node_count + 64;
  if (log.nodes.size() <= 2 * kept) return;
  log.begin += log.nodes.size() - kept;
  log.nodes.erase(log.nodes.begin(), log.nodes.end() - static_cast<ptrdiff_t>(kept));
}

}  // namespace forest_internal

inline TrackedTree* Grove::Find(NodeIndex root, bool reverse) const {
  const auto found = places.find({root, reverse});
  return found == places.end() ? nullptr : trees[found->second].get();
}

inline size_t Forest::tree_count() const {
  size_t count = 0;
  for (const auto& grove : groves_) count += grove->trees.size();
  return count;
}

inline Grove* Forest::Find(const ViewSpec& spec) const {
  for (const auto& grove : groves_) {
    if (*grove->spec == spec) return grove.get();
  }
  return nullptr;
}

inline std::unique_ptr<Grove> Forest::MakeGrove(const Network& network, const ViewSpec& spec) {
  auto grove = std::make_unique<Grove>(Grove{.spec = std::make_shared<const ViewSpec>(spec),
                                             .is_default = spec.IsDefault(),
                                             .weigher = Weigher(spec)});
  if (!grove->is_default) grove->own_view = grove->weigher.Build(network);
  return grove;
}

inline Grove& Forest::Add(std::unique_ptr<Grove> grove) {
  return *groves_.emplace_back(std::move(grove));
}

inline absl::StatusOr<TreeList> Forest::Grow(const Network& network, const Grove& grove,
                                             std::span<const NodeIndex> roots, bool reverse,
                                             const RepairAlgorithm& algorithm,
                                             const Limits& limits) const {
  TreeList trees(roots.size());
  if (roots.empty()) return trees;
  PK_RETURN_IF_ERROR(
      CheckLimit(tree_count() + roots.size(), limits.max_trees, "tracked trees", "--max-trees"));
  PK_RETURN_IF_ERROR(
      limits.AdmitMemory(roots.size() * network.node_slots() * (sizeof(Weight) + sizeof(ArcId))));
  executor_.ParallelFor(roots.size(), [&](size_t i) {
    trees[i] = std::make_shared<TrackedTree>();
    trees[i]->tree.root = roots[i];
    trees[i]->reverse = reverse;
    trees[i]->algorithm = &algorithm;
    Repair(network, grove.view(network), nullptr, *trees[i]);
  });
  return trees;
}

inline void Forest::Plant(Grove& grove, const TreeList& trees) {
  for (const std::shared_ptr<TrackedTree>& tree : trees) {
    const NodeIndex root = tree->tree.root;
    grove.places[{root, tree->reverse}] = grove.trees.size();
    grove.trees.push_back(tree);
    grove.roots.Grow(size_t{root} + 1);
    grove.roots.Mutable(root) |= RootBit(tree->reverse);
  }
}

inline void Forest::Fell(Grove& grove, const TrackedTree& tree) {
  if (!tree.tracked && tree.watchers.empty()) forest_internal::Uproot(grove, tree);
}

inline void Forest::DropUnusedGroves() {
  std::erase_if(groves_, [](const std::unique_ptr<Grove>& grove) {
    return grove->trees.empty() && grove->pins == 0 && grove->all_roots[0] == nullptr &&
           grove->all_roots[1] == nullptr;
  });
}

inline RepairStats Forest::Follow(const Network& network, const Edits& edits,
                                  const ViewDelta& cost_delta, std::vector<const Waker*>& woken) {
  RepairStats stats;
  for (const std::unique_ptr<Grove>& grove : groves_) {
    const absl::Status fault_before = grove->own_view.fault;
    if (!grove->is_default) grove->weigher.Follow(network, edits, grove->own_view, grove->delta);
    const ViewDelta& delta = grove->is_default ? cost_delta : grove->delta;
    forest_internal::DropRemovedRoots(network, edits, *grove, woken);
    if (!delta.empty()) RepairAll(network, *grove, delta, stats);
    PlantForNewNodes(network, edits, *grove, stats);

    const bool fault_changed = grove->own_view.fault != fault_before;
    for (const std::shared_ptr<TrackedTree>& tree : grove->trees) {
      if (tree->watchers.empty()) continue;
      if (std::exchange(tree->announced, tree->log.end()) == tree->log.end() && !fault_changed)
        continue;
      woken.insert(woken.end(), tree->watchers.begin(), tree->watchers.end());
    }
  }
  if (!edits.nodes.empty()) DropUnusedGroves();
  return stats;
}

inline void Forest::Rebuild(const Network& network, const Grove& grove, TrackedTree& tree) const {
  Repair(network, grove.view(network), nullptr, tree);
}

inline void Forest::Describe(Snapshot& snapshot) const {
  for (const std::unique_ptr<Grove>& grove : groves_) {
    snapshot.tree_count += grove->trees.size();
    if (grove->is_default) {
      snapshot.default_roots = grove->roots;
    } else {
      snapshot.kept_views.push_back({grove->spec, grove->own_view, grove->roots});
    }
  }
}

// Without a delta, it recomputes.
inline RepairOutcome Forest::Repair(const Network& network, const View& view,
                                    const ViewDelta* delta, TrackedTree& tree) const {
  const GraphView graph = tree.reverse ? view.graph.view().Reversed() : view.graph.view();
  const RepairOptions options{.algorithm = tree.algorithm,
                              .cache = view.cache.get(),
                              .touched = tree.watchers.empty() ? nullptr : &tree.log.nodes};
  Budget budget = graph.has_negative_arcs() ? Budget(limits_.QueryBudget()) : Budget();
  const bool afresh = delta == nullptr || delta->rescaled || !tree.fault.ok();
  const absl::StatusOr<RepairOutcome> outcome =
      afresh ? RecomputeTree(graph, options, budget, tree.tree)
             : RepairTree(graph, delta->graph, options, budget, tree.tree);
  if (outcome.ok() && !outcome->recomputed) {
    forest_internal::TrimLog(tree.log, graph.node_count());
    return *outcome;
  }
  tree.log.ForgetAll();
  tree.fault = Explain(network, outcome.status());
  tree.is_tree = !outcome.ok() || outcome->is_tree;
  return outcome.value_or(RepairOutcome{.recomputed = true});
}

inline void Forest::RepairAll(const Network& network, const Grove& grove, const ViewDelta& delta,
                              RepairStats& stats) const {
  const View& view = grove.view(network);
  const GraphView graph = view.graph.view();
  // In a flat network, a change moves about as many nodes as a path is long.
  const double nodes = graph.node_count();
  const double moves_in_a_tree =
      delta.rescaled || graph.has_negative_arcs()
          ? nodes
          : std::min(nodes, static_cast<double>(delta.graph.arcs.size()) * std::sqrt(nodes));
  const size_t count = grove.trees.size();
  const bool share = count > 1 && moves_in_a_tree * static_cast<double>(count) >
                                      forest_internal::kMovesWorthSharing;
  const size_t pieces = share ? std::min(count, 16 * executor_.concurrency()) : 1;

  std::atomic<size_t> nodes_touched = 0;
  std::atomic<size_t> recomputations = 0;
  const auto repair_piece = [&](size_t piece) {
    RepairStats sum;
    for (size_t i = piece * count / pieces; i < (piece + 1) * count / pieces; ++i) {
      const RepairOutcome outcome = Repair(network, view, &delta, *grove.trees[i]);
      sum.nodes_touched += outcome.nodes_touched;
      sum.recomputations += size_t{outcome.recomputed};
    }
    nodes_touched += sum.nodes_touched;
    recomputations += sum.recomputations;
  };
  share ? executor_.ParallelFor(pieces, repair_piece) : repair_piece(0);
  stats.nodes_touched += nodes_touched;
  stats.recomputations += recomputations;
}

inline void Forest::PlantForNewNodes(const Network& network, const Edits& edits, Grove& grove,
                                     RepairStats& stats) const {
  for (const bool reverse : {false, true}) {
    const RepairAlgorithm* const algorithm = grove.all_roots[size_t{reverse}];
    if (algorithm == nullptr || edits.added_nodes.empty()) continue;
    const absl::StatusOr<TreeList> trees =
        Grow(network, grove, edits.added_nodes, reverse, *algorithm, limits_);
    stats.trouble.Update(trees.status());
    if (!trees.ok()) continue;
    for (const std::shared_ptr<TrackedTree>& tree : *trees) tree->tracked = true;
    Plant(grove, *trees);
  }
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_FOREST_H_
