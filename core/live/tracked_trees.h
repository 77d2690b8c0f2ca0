#ifndef PATHKEEPER_CORE_LIVE_TRACKED_TREES_H_
#define PATHKEEPER_CORE_LIVE_TRACKED_TREES_H_

#include <atomic>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/graph_writer.h"
#include "pathkeeper/core/live/kept_views.h"
#include "pathkeeper/core/live/tracking.h"
#include "pathkeeper/core/live/tree_group.h"

namespace pathkeeper {

// The trees that one graph keeps current, because they are tracked or watched. Thread-safe.
// LiveGraph says what the methods that it shares do.
class TrackedTrees final : private Follower {
 public:
  // A watcher's hold on a tree. Read the tree only in a GraphWriter::Look.
  struct Subscription {
    std::shared_ptr<const ViewSpec> view;
    std::shared_ptr<KeptTree> tree;
    std::string root_id;
  };

  // All must outlive the trees.
  TrackedTrees(GraphWriter& writer, KeptViews& views, Executor& executor);

  absl::StatusOr<TrackResult> Track(const TreeSpec& spec, const RepairAlgorithm& algorithm,
                                    bool replaying, const TrackCommit& commit,
                                    const Budget::Limits& caller);
  absl::StatusOr<TrackResult> Untrack(const TreeSpec& spec, const TrackCommit& commit);
  absl::StatusOr<TreeListing> List(Budget& patience) const;
  AuditResult AuditNext();

  // Keeps the tree of `spec`, which must have a root, and calls `wake` when it may have changed.
  // Both take a turn. `wake` must last from the one to the other.
  absl::StatusOr<Subscription> Subscribe(const TreeSpec& spec, const Waker& wake,
                                         const Budget::Limits& caller);
  void Unsubscribe(const Subscription& subscription, const Waker& wake);
  size_t watcher_count() const { return watcher_count_; }

  // A copy of that tree, if it is kept and has an answer. Call it in a GraphWriter::Look.
  std::optional<BorrowedTree> Borrow(const ViewSpec& view, NodeIndex root, bool reverse) const;

 private:
  // The trees that a request names, of which `fresh` are not yet in their group.
  struct Wanted {
    TreeGroup* group = nullptr;
    TreeGroup::Trees all;
    TreeGroup::Trees fresh;
  };

  absl::Status Prepare(EditRound& round) override;
  void Abandon(const Snapshot& standing) override;
  void Follow(EditRound& round) override;
  void Describe(Snapshot& snapshot) const override { snapshot.tree_count = count(); }
  void Announce(const std::shared_ptr<const Snapshot>& snapshot) override;
  void AnnounceClosing() override;
  size_t UpkeepBytes(const Network& network) const override;

  size_t count() const;
  size_t CountOfRemovedRoots(const EditRound& round) const;
  TreeGroup* FindGroup(const ViewSpec& view) const;
  absl::StatusOr<TreeGroup*> OpenGroup(GraphWriter::Turn& turn, const ViewSpec& view, MemoryUse use,
                                       bool replaying);
  void DropUnusedGroups();

  // After a success, the caller adds the fresh trees or drops the group if it is unused.
  absl::StatusOr<Wanted> Build(GraphWriter::Turn& turn, const TreeSpec& spec,
                               const RepairAlgorithm& algorithm, MemoryUse use, bool replaying,
                               const Budget::Limits& caller);

  GraphWriter& writer_;
  KeptViews& views_;
  Executor& executor_;
  std::atomic<size_t> watcher_count_ = 0;
  std::atomic<size_t> next_audit_ = 0;

  std::vector<std::unique_ptr<TreeGroup>> groups_;
  std::vector<const Waker*> woken_;  // From Follow to Announce.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_TRACKED_TREES_H_
