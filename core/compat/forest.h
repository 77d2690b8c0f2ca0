#ifndef PATHKEEPER_CORE_COMPAT_FOREST_H_
#define PATHKEEPER_CORE_COMPAT_FOREST_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/snapshot.h"
#include "pathkeeper/core/network/weigher.h"

namespace pathkeeper {

// Tells a watcher that there may be news. It runs on the writer's thread, so it must not block.
using Waker = std::function<void()>;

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

struct RepairStats {
  size_t nodes_touched = 0;
  size_t recomputations = 0;
  absl::Status trouble;  // Why a new node did not get the tree that was due to it.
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

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_FOREST_H_
