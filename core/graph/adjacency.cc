#include "pathkeeper/core/graph/adjacency.h"

#include <algorithm>
#include <utility>

namespace pathkeeper {
namespace {

constexpr Arc kUnused{0, kNoArc, kInfinity};

uint64_t SortKey(NodeIndex neighbor, ArcId id) { return uint64_t{neighbor} << 32 | id; }

// How many arcs of `list` sort before the given one. Bisects without branching on the keys.
uint32_t Rank(std::span<const Arc> list, NodeIndex neighbor, ArcId id) {
  if (list.empty()) return 0;
  const uint64_t key = SortKey(neighbor, id);
  size_t low = 0;
  for (size_t left = list.size(); left > 1; left -= left / 2) {
    const Arc& middle = list[low + left / 2 - 1];
    low += left / 2 * size_t{SortKey(middle.neighbor, middle.id) < key};
  }
  return static_cast<uint32_t>(low + size_t{SortKey(list[low].neighbor, list[low].id) < key});
}

}  // namespace

const Arc* FindArc(std::span<const Arc> list, NodeIndex neighbor, ArcId id) {
  const uint32_t rank = Rank(list, neighbor, id);
  return rank < list.size() && list[rank].id == id ? &list[rank] : nullptr;
}

std::span<const Arc> ArcsTo(std::span<const Arc> list, NodeIndex neighbor) {
  list = list.subspan(Rank(list, neighbor, 0));
  size_t count = 0;
  while (count < list.size() && list[count].neighbor == neighbor) ++count;
  return list.first(count);
}

Adjacency::Adjacency(LargeVector<ArcRange> ranges, LargeVector<Arc> arcs)
    : arc_count_(arcs.size()) {
  LargeVector<uint32_t> capacities;
  capacities.reserve(ranges.size());
  for (const ArcRange range : ranges) {
    const auto first = arcs.begin() + range.first;
    std::sort(first, first + range.count, [](const Arc& a, const Arc& b) {
      return SortKey(a.neighbor, a.id) < SortKey(b.neighbor, b.id);
    });
    capacities.push_back(range.count);
  }
  arcs.resize(arcs.size() + kPadding, kUnused);
  ranges_ = SharedArray(std::move(ranges));
  capacities_ = SharedArray(std::move(capacities));
  arcs_ = SharedArray(std::move(arcs));
}

void Adjacency::GrowNodes(NodeIndex count) {
  ranges_.Grow(count);
  capacities_.Grow(count);
}

void Adjacency::Insert(NodeIndex node, const Arc& arc) {
  if (ranges_[node].count == capacities_[node]) MoveToEnd(node);
  const uint32_t rank = Rank((*this)[node], arc.neighbor, arc.id);
  ArcRange& range = ranges_.Mutable(node);
  ++range.count;
  const std::span<Arc> moved = arcs_.Mutable(range.first + rank, range.count - rank);
  std::shift_right(moved.begin(), moved.end(), 1);
  moved.front() = arc;
  ++arc_count_;
}

void Adjacency::Erase(NodeIndex node, NodeIndex neighbor, ArcId id) {
  const uint32_t rank = Rank((*this)[node], neighbor, id);
  ArcRange& range = ranges_.Mutable(node);
  const std::span<Arc> moved = arcs_.Mutable(range.first + rank, range.count - rank);
  std::shift_left(moved.begin(), moved.end(), 1);
  --range.count;
  --arc_count_;
}

Weight Adjacency::SetWeight(NodeIndex node, const Arc& arc) {
  const size_t place = ranges_[node].first + Rank((*this)[node], arc.neighbor, arc.id);
  const Weight before = arcs_[place].weight;
  if (before != arc.weight) arcs_.Mutable(place) = arc;  // A write may copy a shared array.
  return before;
}

size_t Adjacency::MemoryUsage() const {
  return ranges_.MemoryUsage() + capacities_.MemoryUsage() + arcs_.MemoryUsage();
}

void Adjacency::MoveToEnd(NodeIndex node) {
  if (arcs_.size() > 3 * arc_count_ + ranges_.size() + kPadding) Compact();
  const ArcRange old = ranges_[node];
  const uint32_t capacity = old.count + old.count / 2 + 2;
  const auto first = static_cast<uint32_t>(arcs_.size() - kPadding);
  arcs_.Grow(arcs_.size() + capacity, kUnused);
  const std::span<Arc> place = arcs_.Mutable(first, old.count);
  std::copy_n(arcs_.data() + old.first, old.count, place.begin());
  ranges_.Mutable(node).first = first;
  capacities_.Mutable(node) = capacity;
}

void Adjacency::Compact() {
  LargeVector<ArcRange> ranges;
  LargeVector<Arc> arcs;
  ranges.reserve(ranges_.size());
  arcs.reserve(arc_count_ + arc_count_ / 16 + kPadding);
  for (NodeIndex node = 0; node < ranges_.size(); ++node) {
    const std::span<const Arc> list = (*this)[node];
    ranges.push_back({static_cast<uint32_t>(arcs.size()), ranges_[node].count});
    arcs.insert(arcs.end(), list.begin(), list.end());
  }
  *this = Adjacency(std::move(ranges), std::move(arcs));
}

}  // namespace pathkeeper
