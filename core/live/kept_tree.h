#ifndef PATHKEEPER_CORE_LIVE_KEPT_TREE_H_
#define PATHKEEPER_CORE_LIVE_KEPT_TREE_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/live/follower.h"
#include "pathkeeper/core/network/network.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// The nodes that repairs touched lately. A reader remembers end(). If that comes to lie before
// `begin`, it has missed something and must look at every node.
struct TouchedNodes {
  uint64_t end() const { return begin + nodes.size(); }
  void ForgetAll() {
    begin = end() + 1;
    nodes.clear();
  }

  uint64_t begin = 1;
  std::vector<NodeIndex> nodes;
};

// One shortest-path tree that is kept current, and those who watch it.
struct KeptTree {
  static constexpr size_t kBytesANode = sizeof(Weight) + sizeof(ArcId);

  // Brings the tree up to date with `delta` or, if that is null, computes it from its root alone.
  // The budget applies only to the latter and to negative costs. A failure becomes its `fault`.
  RepairOutcome Repair(const Network& network, const View& view, const ViewDelta* delta,
                       Budget& budget);

  // Takes the memory for `capacity` nodes, unless it has that for `nodes`.
  void Reserve(size_t nodes, size_t capacity) {
    tree.distance.Reserve(nodes, capacity);
    tree.parent.Reserve(nodes, capacity);
  }

  void WakeWatchers() const {
    for (const Waker* wake : watchers) (*wake)();
  }

  ShortestPathTree tree;
  bool reverse = false;
  bool is_tree = true;        // See TreeAnswer.
  bool tracked = false;       // Asked for in its own right, and not only by watchers.
  bool root_removed = false;  // It is then no longer kept.
  const RepairAlgorithm* algorithm = nullptr;
  absl::Status fault;  // While it is not OK, `tree` is stale.

  std::vector<const Waker*> watchers;
  TouchedNodes touched;    // Written only while there are watchers.
  uint64_t announced = 0;  // Its end when they were last woken.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_KEPT_TREE_H_
