#ifndef PATHKEEPER_CORE_LIVE_TREE_GROUP_H_
#define PATHKEEPER_CORE_LIVE_TREE_GROUP_H_

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/live/kept_tree.h"
#include "pathkeeper/core/live/kept_views.h"

namespace pathkeeper {

// The trees that are kept in one view. Not thread-safe, but its const methods only read.
class TreeGroup {
 public:
  using Trees = std::vector<std::shared_ptr<KeptTree>>;

  // All must outlive the group. `executor` shares out the work on many trees.
  TreeGroup(KeptView& view, const Limits& limits, Executor& executor)
      : view_(view), limits_(limits), executor_(executor) {}

  KeptView& view() const { return view_; }
  const Trees& trees() const { return trees_; }
  std::shared_ptr<KeptTree> Find(NodeIndex root, bool reverse) const;
  bool unused() const { return trees_.empty() && all_roots == decltype(all_roots){}; }

  // Computes trees for Add. It stops at the deadline or cancellation of `caller`.
  absl::StatusOr<Trees> Build(const Network& network, std::span<const NodeIndex> roots,
                              bool reverse, const RepairAlgorithm& algorithm,
                              const Budget::Limits& caller) const;
  void Add(const Trees& trees);
  // `tree` may be gone afterwards.
  void Remove(const KeptTree& tree);
  void RemoveIfUnused(const KeptTree& tree) {
    if (!tree.tracked && tree.watchers.empty()) Remove(tree);
  }

  // Computes one tree afresh, trusting nothing but its root.
  void Rebuild(const Network& network, KeptTree& tree) const;

  // The steps of a Follower. Follow adds to `woken` the watchers that have news.
  absl::Status Prepare(EditRound& round, bool has_more_slots);
  void Abandon();
  void Follow(EditRound& round, std::vector<const Waker*>& woken);

  size_t UpkeepBytes(const Network& network) const;

  // By direction: if set, each new node gets a tree with this algorithm.
  std::array<const RepairAlgorithm*, 2> all_roots{};

 private:
  RepairOutcome Repair(const Network& network, const ViewDelta* delta, KeptTree& tree) const;
  void RepairAll(EditRound& round, const ViewDelta& delta) const;
  void RemoveTreesOfRemovedRoots(const EditRound& round, std::vector<const Waker*>& woken);

  KeptView& view_;
  const Limits& limits_;
  Executor& executor_;
  Trees trees_;
  absl::flat_hash_map<std::pair<NodeIndex, bool>, size_t> places_;  // In `trees_`.

  // From Prepare to the end of the round.
  Trees of_new_nodes_;
  bool grown_ = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_TREE_GROUP_H_
