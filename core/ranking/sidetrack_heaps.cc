#include "pathkeeper/core/ranking/sidetrack_heaps.h"

#include <utility>

namespace pathkeeper {
namespace {

// Enough that a small listing allocates them once.
constexpr size_t kFirstCells = 1024;

}  // namespace

SidetrackHeaps::SidetrackHeaps(const Listing& listing, Sidetracks& sidetracks, Use use)
    : sidetracks_(sidetracks), use_(use) {
  cells_.reserve(kFirstCells);
  cells_.emplace_back();
  const bool passes_target = use == Use::kWalks && listing.graph().relays(listing.target());
  const SidetrackId first = passes_target ? sidetracks.First(kTargetJunction) : kNoSidetrack;
  roots_.push_back(Insert(kEmpty, sidetracks[first].loss, first));
}

SidetrackHeaps::CellId SidetrackHeaps::Build(JunctionId junction) {
  roots_.resize(sidetracks_.junction_count(), kUnbuilt);
  for (; roots_[junction] == kUnbuilt; junction = sidetracks_.junction(junction).next) {
    unbuilt_.push_back(junction);
  }
  CellId heap = roots_[junction];
  for (; !unbuilt_.empty(); unbuilt_.pop_back()) {
    const SidetrackId first = AddedBy(unbuilt_.back());
    heap = roots_[unbuilt_.back()] = Insert(heap, sidetracks_[first].loss, first);
  }
  return heap;
}

// What the heap of `junction` has that the next one's does not.
SidetrackId SidetrackHeaps::AddedBy(JunctionId junction) {
  if (use_ == Use::kWalks) return sidetracks_.First(junction);
  const Junction from = sidetracks_.junction(junction);
  if (from.next == kTargetJunction) return kNoSidetrack;
  SidetrackId first = sidetracks_.First(from.next);
  while (sidetracks_[first].head == from.node) first = sidetracks_.After(first);
  return first;
}

// NOLINTNEXTLINE(misc-no-recursion): the right spine of a leftist heap has logarithmic length.
SidetrackHeaps::CellId SidetrackHeaps::Insert(CellId heap, Weight loss, SidetrackId sidetrack) {
  if (sidetrack == kNoSidetrack) return heap;
  Cell top = cells_[heap];
  if (loss < top.loss) {
    top = {.loss = loss, .sidetrack = sidetrack, .left = heap};
  } else {
    top.right = Insert(top.right, loss, sidetrack);
    if (cells_[top.left].rank < cells_[top.right].rank) std::swap(top.left, top.right);
  }
  top.rank = cells_[top.right].rank + 1;
  cells_.push_back(top);
  return static_cast<CellId>(cells_.size() - 1);
}

}  // namespace pathkeeper
