#ifndef PATHKEEPER_CORE_LIVE_KEPT_VIEWS_H_
#define PATHKEEPER_CORE_LIVE_KEPT_VIEWS_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/follower.h"
#include "pathkeeper/core/live/graph_writer.h"
#include "pathkeeper/core/network/view.h"
#include "pathkeeper/core/network/weigher.h"

namespace pathkeeper {

// One view of a graph, which follows its rounds.
class KeptView {
 public:
  // `spec` must be canonical. O(nodes + links), unless it is the default.
  KeptView(const Network& network, const ViewSpec& spec);

  // Its address also names the view.
  const std::shared_ptr<const ViewSpec>& spec() const { return spec_; }

  // Between a round's Prepare and its end, these are ahead of the published snapshot.
  const View& In(const Network& network) const { return is_default_ ? network.costs() : view_; }
  const ViewDelta& DeltaIn(const EditRound& round) const {
    return is_default_ ? round.cost_delta : delta_;
  }
  bool fault_changed() const { return fault_changed_; }

  // Which trees are tracked in it, for snapshots to say.
  TrackedRoots roots;

 private:
  friend class KeptViews;

  const std::shared_ptr<const ViewSpec> spec_;
  const bool is_default_;  // Then the network has the view, and its editor keeps it current.
  size_t users_ = 0;
  Weigher weigher_;
  View view_;

  // Of the latest round.
  ViewDelta delta_;
  bool fault_changed_ = false;
  std::optional<Weigher> weigher_before_;  // Only if the view was at fault; else a new one will do.
};

// The views that tracked trees and watches use. Each is kept current for as long as it has a user,
// and is part of every snapshot, so queries through it need not build it.
class KeptViews final : private Follower {
 public:
  explicit KeptViews(GraphWriter& writer);

  // Adds a user to the view of a canonical spec. Fails if the graph is closed, the memory is not
  // there for `use`, or the view is at fault. When `replaying`, only the first counts.
  absl::StatusOr<KeptView*> Keep(GraphWriter::Turn& turn, const ViewSpec& spec, MemoryUse use,
                                 bool replaying = false);

  // Takes a user away. Call it in Turn::Publish or in Follow.
  void Release(KeptView& view);

 private:
  absl::Status Prepare(EditRound& round) override;
  void Abandon(const Snapshot& standing) override;
  void Describe(Snapshot& snapshot) const override;
  size_t UpkeepBytes(const Network& network) const override;

  const Limits& limits_;
  std::vector<std::unique_ptr<KeptView>> views_;
  size_t prepared_ = 0;  // How many of them the latest round has reached.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_KEPT_VIEWS_H_
