#include "pathkeeper/core/live/watch/watched_paths.h"

#include <algorithm>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

WatchedPaths::WatchedPaths(GraphWriter& writer, KeptViews& views, Executor& executor)
    : views_(views), screen_(std::make_shared<PathScreen>(executor)) {
  GraphWriter::Turn(writer).Register(*this);
}

absl::StatusOr<std::shared_ptr<const ViewSpec>> WatchedPaths::Pin(GraphWriter::Turn& turn,
                                                                  const ViewSpec& spec) {
  PK_ASSIGN_OR_RETURN(KeptView* const view, views_.Keep(turn, spec, MemoryUse::kSpare));
  const auto known = Find(spec);
  ++(known != pinned_.end() ? *known : pinned_.emplace_back(Pinned{view, 0})).pins;
  return view->spec();
}

void WatchedPaths::Unpin(GraphWriter::Turn& turn, const ViewSpec& spec) {
  const auto pinned = Find(spec);
  KeptView& view = *pinned->view;
  if (--pinned->pins == 0) pinned_.erase(pinned);
  turn.Publish([&] { views_.Release(view); });
}

void WatchedPaths::Follow(EditRound& round) {
  if (!screen_->in_use()) return;
  DeltaHistory::Round record{
      round.before.stamp.revision, round.revision, {}, false, round.edits.reused_index};
  size_t size = 0;
  for (const Pinned& pinned : pinned_) {
    const ViewDelta& delta = pinned.view->DeltaIn(round);
    if (delta.empty()) continue;
    // The history would forget such a round at once, and its watchers search either way.
    size += delta.graph.arcs.size() + delta.graph.nodes.size();
    if (size > DeltaHistory::kMaxSize) return;
    record.rescaled |= delta.rescaled;
    record.deltas.views.emplace_back(pinned.view->spec().get(), delta.graph);
  }
  screen_->history().Add(std::move(record));
}

void WatchedPaths::Announce(const std::shared_ptr<const Snapshot>& snapshot) {
  if (screen_->in_use()) screen_->Show(snapshot);
}

std::vector<WatchedPaths::Pinned>::iterator WatchedPaths::Find(const ViewSpec& spec) {
  return std::find_if(pinned_.begin(), pinned_.end(),
                      [&](const Pinned& pinned) { return *pinned.view->spec() == spec; });
}

}  // namespace pathkeeper
