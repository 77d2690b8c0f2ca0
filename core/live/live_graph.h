#ifndef PATHKEEPER_CORE_LIVE_LIVE_GRAPH_H_
#define PATHKEEPER_CORE_LIVE_LIVE_GRAPH_H_

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/live/graph_writer.h"
#include "pathkeeper/core/live/kept_views.h"
#include "pathkeeper/core/live/round.h"
#include "pathkeeper/core/live/tracked_trees.h"
#include "pathkeeper/core/live/tracking.h"
#include "pathkeeper/core/live/watch/watched_paths.h"
#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {

// What graphs run on. All of it must outlive them.
struct Environment {
  const Limits& limits;
  Executor& repairs;   // Shares out the building and repairing of many trees.
  Executor& watchers;  // Tests updates against watched paths, off the writer's thread.
};

// All that it takes to make a graph again.
struct GraphImage {
  std::shared_ptr<const Snapshot> snapshot;
  TreeListing trees;
  EditorMemory memory;
};

// A named graph: its writer, and the views, trees and path watches that follow it. Thread-safe.
//
// Who waits for whom:
//  - Applying, tracking, untracking, closing, and starting or ending a watch take turns, and wait
//    for one another in full.
//  - Taking a snapshot waits for nobody, and neither does a Read that borrows no tree.
//  - Borrowing a tracked tree, polling a tree watch and listing the trees wait while a round
//    repairs any of the graph's trees. They hold the writer up only while they copy.
class LiveGraph {
 public:
  LiveGraph(Stamp stamp, Network network, const Environment& environment);

  const GraphIdentity& identity() const { return writer_.identity(); }
  const Limits& limits() const { return writer_.limits(); }
  const GraphCounters& counters() const { return writer_.counters(); }
  size_t watcher_count() const { return trees_.watcher_count() + paths_.screen().watcher_count(); }

  std::shared_ptr<const Snapshot> snapshot() const { return writer_.snapshot(); }

  // The current snapshot through a view, with the tracked trees that `spec` asks for if there are
  // such. `patience` bounds the wait for those.
  absl::StatusOr<Reading> Read(const ReadSpec& spec, Budget& patience) const;
  absl::StatusOr<Reading> Read(const ViewSpec& view, std::string_view tree_from = {},
                               std::string_view tree_to = {}) const;

  // The reading that `query` is to be asked of.
  template <typename Query>
  absl::StatusOr<Reading> ReadFor(const Query& query) const {
    Budget unlimited;
    return Read(ReadSpecOf(query), unlimited);
  }

  // Applies each batch whole or not at all, then repairs the trees once and publishes the result.
  RoundResult Apply(std::span<const Batch> batches, const ApplyOptions& options = {});
  // Likewise for the batches that `next` returns before a null. Without a `commit`, each need last
  // only until the next call.
  RoundResult ApplyFrom(absl::FunctionRef<const Batch*()> next, const ApplyOptions& options) {
    return writer_.Apply(next, options);
  }

  // With `replaying`, neither limits nor the view's faults stop it, and its filter names nodes by
  // id, though they may be gone. At the deadline or cancellation of `caller`, it tracks nothing.
  absl::StatusOr<TrackResult> Track(const TreeSpec& spec, bool replaying = false,
                                    const TrackCommit& commit = {},
                                    const Budget::Limits& caller = {});
  absl::StatusOr<TrackResult> Track(const TreeSpec& spec, const RepairAlgorithm& algorithm,
                                    bool replaying = false, const TrackCommit& commit = {}) {
    return trees_.Track(spec, algorithm, replaying, commit, {});
  }
  absl::StatusOr<TrackResult> Untrack(const TreeSpec& spec, const TrackCommit& commit = {}) {
    return trees_.Untrack(spec, commit);
  }
  TreeListing ListTrees() const {
    Budget unlimited;
    return *trees_.List(unlimited);
  }

  // These two take a turn. The image shares the network instead of copying it.
  GraphImage Image();
  void Recall(const EditorMemory& memory) { GraphWriter::Turn(writer_).Recall(memory); }

  // Checks the next tracked tree in turn against its certificate, and rebuilds it if it fails.
  AuditResult AuditNextTree() { return trees_.AuditNext(); }

  // Ends the watches with `reason`, and refuses further writes with it.
  void Close(const absl::Status& reason) { writer_.Close(reason); }
  absl::Status closed() const { return writer_.closed(); }

  // For watches, and for whatever else follows the graph.
  GraphWriter& writer() { return writer_; }
  TrackedTrees& trees() { return trees_; }
  WatchedPaths& paths() { return paths_; }

 private:
  GraphWriter writer_;
  KeptViews views_;
  TrackedTrees trees_;
  WatchedPaths paths_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_LIVE_GRAPH_H_
