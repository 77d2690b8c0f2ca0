#include "pathkeeper/core/live/live_graph.h"

#include <optional>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

// The node, if `snapshot` tracks its tree.
NodeIndex TrackedRoot(const Snapshot& snapshot, const ViewSpec& spec, std::string_view name,
                      bool reverse) {
  if (name.empty() || snapshot.tree_count == 0) return kNoNode;
  const NodeIndex root = snapshot.network.LookUpNode(name);
  return snapshot.Tracks(spec, root, reverse) ? root : kNoNode;
}

}  // namespace

LiveGraph::LiveGraph(Stamp stamp, Network network, const Environment& environment)
    : writer_(std::move(stamp), std::move(network), environment.limits),
      views_(writer_),
      trees_(writer_, views_, environment.repairs),
      paths_(writer_, views_, environment.watchers) {}

absl::StatusOr<Reading> LiveGraph::Read(const ReadSpec& spec, Budget& patience) const {
  std::shared_ptr<const Snapshot> at = snapshot();
  PK_ASSIGN_OR_RETURN(ViewSpec view, Canonical(at->network, spec.view));
  const auto root = [&](bool reverse) {
    return TrackedRoot(*at, view, reverse ? spec.tree_to : spec.tree_from, reverse);
  };
  std::optional<BorrowedTree> tree_from;
  std::optional<BorrowedTree> tree_to;
  if (root(false) != kNoNode || root(true) != kNoNode) {
    PK_RETURN_IF_ERROR(writer_.Look(patience, [&](const std::shared_ptr<const Snapshot>& now) {
      at = now;
      tree_from = trees_.Borrow(view, root(false), false);
      tree_to = trees_.Borrow(view, root(true), true);
    }));
  }
  PK_ASSIGN_OR_RETURN(Reading reading, Reading::Open(std::move(at), std::move(view), limits()));
  reading.tree_from = std::move(tree_from);
  reading.tree_to = std::move(tree_to);
  return reading;
}

absl::StatusOr<Reading> LiveGraph::Read(const ViewSpec& view, std::string_view tree_from,
                                        std::string_view tree_to) const {
  Budget unlimited;
  return Read({view, tree_from, tree_to}, unlimited);
}

RoundResult LiveGraph::Apply(std::span<const Batch> batches, const ApplyOptions& options) {
  auto next = batches.begin();
  return ApplyFrom([&] { return next == batches.end() ? nullptr : &*next++; }, options);
}

absl::StatusOr<TrackResult> LiveGraph::Track(const TreeSpec& spec, bool replaying,
                                             const TrackCommit& commit,
                                             const Budget::Limits& caller) {
  PK_ASSIGN_OR_RETURN(const RepairAlgorithm* algorithm,
                      FindRepairAlgorithm(spec.options.algorithm));
  return trees_.Track(spec, *algorithm, replaying, commit, caller);
}

GraphImage LiveGraph::Image() {
  const GraphWriter::Turn turn(writer_);
  return {snapshot(), ListTrees(), turn.editor_memory()};
}

}  // namespace pathkeeper
