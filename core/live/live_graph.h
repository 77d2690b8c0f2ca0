#ifndef PATHKEEPER_CORE_LIVE_LIVE_GRAPH_H_
#define PATHKEEPER_CORE_LIVE_LIVE_GRAPH_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <forward_list>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/live/forest.h"
#include "pathkeeper/core/live/watch/path_screen.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/network_editor.h"
#include "pathkeeper/core/network/snapshot.h"
#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {

// What graphs run on. All of it must outlive them.
struct Environment {
  const Limits& limits;
  Executor& repairs;   // Shares out the building and repairing of many trees.
  Executor& watchers;  // Tests updates against watched paths, off the writer's thread.
};

struct BatchResult {
  absl::Status status;
  Report report;  // With the revision that the batch made or, if it was refused, left standing.
  std::vector<std::string> generated_link_ids;
};

struct RoundResult {
  std::vector<BatchResult> batches;
  double repair_seconds = 0;
  RepairStats repairs;
};

// The batches that a round accepted, in a form that does the same when applied again.
struct AcceptedRound {
  uint64_t first_revision = 0;  // The one that the first batch makes.
  std::vector<const Batch*> batches;
  uint64_t next_link_number = 0;  // Of the EditorMemory after them.
};

struct ApplyOptions {
  // If set, is called before anyone can see the batches. An error refuses them all. ABORTED says
  // that they will be tried again, so they are not counted as refused.
  std::function<absl::Status(const AcceptedRound&)> commit;
  bool replaying = false;  // The batches were accepted once, so limits do not apply.
};

// Names one tree or, without a root, that of every node.
struct TreeSpec {
  std::optional<std::string> root;
  bool reverse = false;
  QueryOptions options;  // Its algorithm is a RepairAlgorithm's name.
};

// If set, is called once a change of tracking is sure to succeed. An error refuses the change.
using TrackCommit = std::function<absl::Status()>;

struct TrackResult {
  Report report;
  size_t changed = 0;  // Trees that became tracked, or ceased to be.
  size_t tree_count = 0;
};

struct TreeInfo {
  TreeSpec spec;
  bool tracked = false;  // Rather than only watched.
  size_t watchers = 0;
  absl::Status fault;
};

struct TreeListing {
  Stamp stamp;
  std::vector<TreeInfo> trees;
  std::vector<TreeSpec> rules;  // The standing orders to track every node.
};

// All that it takes to make a graph again.
struct GraphImage {
  std::shared_ptr<const Snapshot> snapshot;
  TreeListing trees;
  EditorMemory memory;
};

// Totals since the graph was created.
struct GraphCounters {
  std::atomic<uint64_t> changes_applied = 0;
  std::atomic<uint64_t> changes_refused = 0;
  std::atomic<uint64_t> nodes_touched = 0;
  std::atomic<uint64_t> recomputations = 0;
};

enum class AuditResult { kNothingToAudit, kPassed, kRebuilt };

// A named graph: its current snapshot, and the trees that are kept current with it.
//
// Thread-safe. Writes (Apply, Track, Untrack, starting or ending a watch) take turns. A reader
// never holds one up for longer than it takes to copy a pointer, and itself waits only for a
// repair of the very tree that it wants.
class LiveGraph {
 public:
  LiveGraph(Stamp stamp, Network network, const Environment& environment);

  const GraphIdentity& identity() const { return *identity_; }
  const Limits& limits() const { return environment_.limits; }
  size_t watcher_count() const { return watcher_count_; }
  const GraphCounters& counters() const { return counters_; }

  std::shared_ptr<const Snapshot> snapshot() const;

  // The current snapshot through a view, with the tracked trees from the node `from` and to the
  // node `to` if there are such. Either name may be empty.
  absl::StatusOr<Reading> Read(const ViewSpec& spec, std::string_view from = {},
                               std::string_view to = {}) const;

  // The reading that `query` is to be asked of.
  template <typename Query>
  absl::StatusOr<Reading> ReadFor(const Query& query) const {
    const ReadSpec spec = ReadSpecOf(query);
    return Read(spec.view, spec.tree_from, spec.tree_to);
  }

  // Applies each batch whole or not at all, then repairs the trees once and publishes the result.
  RoundResult Apply(std::span<const Batch> batches, const ApplyOptions& options = {});
  // Likewise for the batches that `next` returns before a null. Without a `commit`, each need last
  // only until the next call.
  RoundResult ApplyFrom(absl::FunctionRef<const Batch*()> next, const ApplyOptions& options);

  // With `replaying`, neither limits nor the view's faults stop it, and its filter names nodes by
  // id, though they may be gone.
  absl::StatusOr<TrackResult> Track(const TreeSpec& spec, bool replaying = false,
                                    const TrackCommit& commit = {});
  absl::StatusOr<TrackResult> Track(const TreeSpec& spec, const RepairAlgorithm& algorithm,
                                    bool replaying = false, const TrackCommit& commit = {});
  absl::StatusOr<TrackResult> Untrack(const TreeSpec& spec, const TrackCommit& commit = {});
  TreeListing ListTrees() const;

  // These two take a writer's turn. The image shares the network instead of copying it.
  GraphImage Image();
  void Recall(const EditorMemory& memory);

  // Checks the next tracked tree in turn against its certificate, and rebuilds it if it fails.
  AuditResult AuditNextTree();

  // Ends the watches with `reason`, and refuses further writes with it.
  void Close(const absl::Status& reason);
  absl::Status closed() const;

 private:
  friend class TreeWatch;
  friend class PathWatch;

  // A mutex that lets a waiter in before its holder can take it again, so that a writer under load
  // does not starve readers.
  class FairMutex {
   public:
    void lock() {
      const std::scoped_lock turn(turnstile_);
      mutex_.lock();
    }
    void unlock() { mutex_.unlock(); }

   private:
    std::mutex turnstile_;
    std::mutex mutex_;
  };

  // These require writer_mutex_.
  BatchResult ApplyOne(const Batch& batch, const ApplyOptions& options, AcceptedRound& accepted,
                       std::forward_list<Batch>& rewritten);
  void RecordDeltas(uint64_t from_revision, const Edits& edits);
  absl::StatusOr<Grove*> OpenGrove(const ViewSpec& spec, bool despite_faults);
  absl::StatusOr<TreeList> EnsureTrees(const TreeSpec& spec, const RepairAlgorithm& algorithm,
                                       bool replaying, Grove*& grove);
  void Publish();  // Also requires trees_mutex_.

  const Environment environment_;
  const std::shared_ptr<const GraphIdentity> identity_;
  std::atomic<size_t> watcher_count_ = 0;
  GraphCounters counters_;

  // Lock in this order.
  std::mutex writer_mutex_;
  mutable FairMutex trees_mutex_;
  mutable std::mutex published_mutex_;

  // Under writer_mutex_.
  NetworkEditor editor_;
  uint64_t revision_;
  std::vector<const Waker*> woken_;

  // Changed under both writer_mutex_ and trees_mutex_, and so read under either. Whoever holds
  // trees_mutex_ finds its trees right for `published_`.
  Forest forest_;
  size_t next_audit_ = 0;  // Under trees_mutex_.

  // Under published_mutex_.
  std::shared_ptr<const Snapshot> published_;
  absl::Status closed_;

  const std::shared_ptr<PathScreen> path_screen_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_LIVE_GRAPH_H_
