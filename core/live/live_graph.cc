// Reading and updating. Tracking is in live_graph_trees.cc.

#include "pathkeeper/core/live/live_graph.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

// The node, if `snapshot` tracks its tree.
NodeIndex TrackedRoot(const Snapshot& snapshot, const ViewSpec& spec, std::string_view name,
                      bool reverse) {
  if (name.empty() || snapshot.tree_count == 0) return kNoNode;
  const NodeIndex root = snapshot.network.FindNode(name).value_or(kNoNode);
  return snapshot.Tracks(spec, root, reverse) ? root : kNoNode;
}

}  // namespace

LiveGraph::LiveGraph(Stamp stamp, Network network, const Environment& environment)
    : environment_(environment),
      identity_(std::move(stamp.graph)),
      editor_(std::move(network)),
      revision_(stamp.revision),
      forest_(environment.limits, environment.repairs),
      path_screen_(std::make_shared<PathScreen>(environment.watchers)) {
  Publish();
}

std::shared_ptr<const Snapshot> LiveGraph::snapshot() const {
  const std::scoped_lock lock(published_mutex_);
  return published_;
}

absl::StatusOr<Reading> LiveGraph::Read(const ViewSpec& spec, std::string_view from,
                                        std::string_view to) const {
  std::shared_ptr<const Snapshot> at = snapshot();
  PK_ASSIGN_OR_RETURN(ViewSpec view, Canonical(at->network, spec));
  std::array<std::optional<BorrowedTree>, 2> trees;
  if (TrackedRoot(*at, view, from, false) != kNoNode ||
      TrackedRoot(*at, view, to, true) != kNoNode) {
    const std::scoped_lock lock(trees_mutex_);
    at = snapshot();
    for (const bool reverse : {false, true}) {
      const NodeIndex root = TrackedRoot(*at, view, reverse ? to : from, reverse);
      const TrackedTree* tree = root == kNoNode ? nullptr : forest_.Find(view)->Find(root, reverse);
      if (tree != nullptr && tree->fault.ok()) trees[size_t{reverse}] = {tree->tree, tree->is_tree};
    }
  }
  PK_ASSIGN_OR_RETURN(Reading reading, Reading::Open(std::move(at), std::move(view), limits()));
  reading.tree_from = std::move(trees[0]);
  reading.tree_to = std::move(trees[1]);
  return reading;
}

RoundResult LiveGraph::Apply(std::span<const Batch> batches, const ApplyOptions& options) {
  auto next = batches.begin();
  return ApplyFrom([&] { return next == batches.end() ? nullptr : &*next++; }, options);
}

RoundResult LiveGraph::ApplyFrom(absl::FunctionRef<const Batch*()> next,
                                 const ApplyOptions& options) {
  const std::scoped_lock writer_lock(writer_mutex_);
  const uint64_t from_revision = revision_;
  RoundResult round;
  AcceptedRound accepted{.first_revision = from_revision + 1};
  std::forward_list<Batch> rewritten;
  size_t changes = 0;
  size_t changes_applied = 0;
  while (const Batch* batch = next()) {
    round.batches.push_back(ApplyOne(*batch, options, accepted, rewritten));
    changes += batch->size();
    if (round.batches.back().status.ok()) changes_applied += batch->size();
  }

  if (!accepted.batches.empty()) {
    accepted.next_link_number = editor_.next_link_number();
    if (const absl::Status status = options.commit(accepted); !status.ok()) {
      changes_applied = 0;
      if (absl::IsAborted(status)) changes = 0;
      editor_.UndoRound();
      revision_ = from_revision;
      for (BatchResult& result : round.batches) result = {status, {{identity_, revision_}}};
    }
  }

  const Stopwatch stopwatch;
  const Edits& edits = editor_.FinishRound();
  woken_.clear();
  {
    const std::scoped_lock trees_lock(trees_mutex_);
    round.repairs = forest_.Follow(editor_.network(), edits, editor_.cost_delta(), woken_);
    if (revision_ != from_revision) RecordDeltas(from_revision, edits);
    Publish();
  }
  round.repair_seconds = stopwatch.seconds();
  for (const Waker* wake : woken_) (*wake)();
  if (revision_ != from_revision && path_screen_->in_use()) path_screen_->Show(snapshot());

  counters_.nodes_touched += round.repairs.nodes_touched;
  counters_.recomputations += round.repairs.recomputations;
  counters_.changes_applied += changes_applied;
  counters_.changes_refused += changes - changes_applied;
  for (BatchResult& result : round.batches) {
    if (!result.status.ok()) continue;
    result.report.compute_seconds +=
        round.repair_seconds / static_cast<double>(revision_ - from_revision);
    if (round.repairs.trouble.ok()) continue;
    result.report.notices.push_back(
        absl::StrCat("the trees of new nodes are not tracked: ", round.repairs.trouble.message()));
  }
  return round;
}

GraphImage LiveGraph::Image() {
  const std::scoped_lock writer_lock(writer_mutex_);
  return {snapshot(), ListTrees(), editor_.memory()};
}

void LiveGraph::Recall(const EditorMemory& memory) {
  const std::scoped_lock writer_lock(writer_mutex_);
  editor_.Recall(memory);
  const std::scoped_lock trees_lock(trees_mutex_);
  Publish();
}

void LiveGraph::Close(const absl::Status& reason) {
  const std::scoped_lock writer_lock(writer_mutex_);
  {
    const std::scoped_lock lock(published_mutex_);
    closed_.Update(reason);
  }
  for (const std::unique_ptr<Grove>& grove : forest_.groves()) {
    for (const std::shared_ptr<TrackedTree>& tree : grove->trees) {
      for (const Waker* wake : tree->watchers) (*wake)();
    }
  }
  path_screen_->WakeAll();
}

absl::Status LiveGraph::closed() const {
  const std::scoped_lock lock(published_mutex_);
  return closed_;
}

BatchResult LiveGraph::ApplyOne(const Batch& batch, const ApplyOptions& options,
                                AcceptedRound& accepted, std::forward_list<Batch>& rewritten) {
  const Stopwatch stopwatch;
  BatchResult result{closed_};  // Only a writer sets it, so a writer may read it.
  if (result.status.ok()) result.status = CheckExpectations(batch, {identity_, revision_});
  if (result.status.ok()) {
    absl::StatusOr<BatchNotes> notes =
        editor_.Apply(batch, options.replaying ? Limits::None() : limits());
    result.status = notes.status();
    if (notes.ok()) {
      ++revision_;
      if (options.commit) {
        const bool settled =
            notes->rewrites.empty() && !batch.expected_revision && batch.expected_uid.empty();
        accepted.batches.push_back(settled ? &batch
                                           : &rewritten.emplace_front(notes->Settled(batch)));
      }
      result.report.notices = std::move(notes->notices);
      result.generated_link_ids = std::move(notes->generated_link_ids);
    }
  }
  result.report.stamp = {identity_, revision_};
  result.report.compute_seconds = stopwatch.seconds();
  return result;
}

void LiveGraph::RecordDeltas(uint64_t from_revision, const Edits& edits) {
  if (!path_screen_->in_use()) return;
  DeltaHistory::Round round{from_revision, revision_, {}, false, edits.reused_index};
  for (const std::unique_ptr<Grove>& grove : forest_.groves()) {
    const ViewDelta& delta = grove->is_default ? editor_.cost_delta() : grove->delta;
    if (grove->pins == 0 || delta.empty()) continue;
    round.rescaled |= delta.rescaled;
    round.deltas.views.emplace_back(grove->spec.get(), delta.graph);
  }
  path_screen_->history().Add(std::move(round));
}

void LiveGraph::Publish() {
  auto next = std::make_shared<Snapshot>(Stamp{identity_, revision_}, editor_.network());
  forest_.Describe(*next);
  // The old snapshot is let go after the lock is.
  std::shared_ptr<const Snapshot> swapped = std::move(next);
  const std::scoped_lock lock(published_mutex_);
  published_.swap(swapped);
}

}  // namespace pathkeeper
