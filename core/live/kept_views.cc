#include "pathkeeper/core/live/kept_views.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

KeptView::KeptView(const Network& network, const ViewSpec& spec)
    : spec_(std::make_shared<const ViewSpec>(spec)), is_default_(spec.IsDefault()), weigher_(spec) {
  if (!is_default_) view_ = weigher_.Build(network);
}

KeptViews::KeptViews(GraphWriter& writer) : limits_(writer.limits()) {
  GraphWriter::Turn(writer).Register(*this);
}

absl::StatusOr<KeptView*> KeptViews::Keep(GraphWriter::Turn& turn, const ViewSpec& spec,
                                          MemoryUse use, bool replaying) {
  PK_RETURN_IF_ERROR(turn.closed());
  const auto known = std::find_if(views_.begin(), views_.end(),
                                  [&](const auto& view) { return *view->spec_ == spec; });
  if (known != views_.end()) {
    if (!replaying) PK_RETURN_IF_ERROR((*known)->view_.fault);
    ++(*known)->users_;
    return known->get();
  }

  std::unique_ptr<KeptView> view;
  LimitedMemory memory(limits_, use);
  MemoryReservation upkeep(limits_.ledger);  // Until the writer's own includes it.
  PK_RETURN_IF_ERROR(WithinMemory(replaying ? nullptr : &memory, [&] {
    view = std::make_unique<KeptView>(turn.network(), spec);
    if (replaying) return absl::OkStatus();
    PK_RETURN_IF_ERROR(view->view_.fault);
    return upkeep.Raise(view->view_.graph.BytesToSetWeights(), use);
  }));
  view->users_ = 1;
  turn.Publish([&] { views_.push_back(std::move(view)); });
  return views_.back().get();
}

void KeptViews::Release(KeptView& view) {
  if (--view.users_ > 0) return;
  std::erase_if(views_, [&](const std::unique_ptr<KeptView>& each) { return each.get() == &view; });
}

absl::Status KeptViews::Prepare(EditRound& round) {
  constexpr size_t kArcsToKeepRoomFor = 1 << 12;
  prepared_ = 0;
  for (const std::unique_ptr<KeptView>& kept : views_) {
    ++prepared_;
    if (kept->is_default_) continue;
    const absl::Status fault_before = kept->view_.fault;
    kept->weigher_before_.reset();
    if (!fault_before.ok()) kept->weigher_before_ = kept->weigher_;

    std::vector<ArcChange>& arcs = kept->delta_.graph.arcs;
    if (arcs.capacity() > kArcsToKeepRoomFor) kept->delta_ = {};
    kept->weigher_.Follow(round.network, round.edits, kept->view_, kept->delta_);
    kept->fault_changed_ = kept->view_.fault != fault_before;
    if (arcs.capacity() > kArcsToKeepRoomFor) CountMemory(arcs.capacity() * sizeof(ArcChange));
  }
  return absl::OkStatus();
}

void KeptViews::Abandon(const Snapshot& standing) {
  for (size_t i = 0; i < prepared_; ++i) {
    KeptView& kept = *views_[i];
    if (kept.is_default_) continue;
    kept.view_ = *standing.ViewFor(*kept.spec_);
    kept.weigher_ = kept.weigher_before_.value_or(Weigher(*kept.spec_));
    kept.delta_ = {};
  }
}

void KeptViews::Describe(Snapshot& snapshot) const {
  for (const std::unique_ptr<KeptView>& kept : views_) {
    if (kept->is_default_) {
      snapshot.default_roots = kept->roots;
    } else {
      snapshot.kept_views.push_back({kept->spec_, kept->view_, kept->roots});
    }
  }
}

size_t KeptViews::UpkeepBytes(const Network& /*network*/) const {
  size_t bytes = 0;
  for (const std::unique_ptr<KeptView>& kept : views_)
    bytes += kept->view_.graph.BytesToSetWeights();
  return bytes;
}

}  // namespace pathkeeper
