#include "pathkeeper/core/graph/adjacency.h"

#include <algorithm>
#include <array>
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

bool SortsBefore(const Arc& a, const Arc& b) {
  return SortKey(a.neighbor, a.id) < SortKey(b.neighbor, b.id);
}

// Calls visit(node, its arcs in the order of its list) for each node that `arcs` names.
template <typename Visitor>
void ForEachList(std::span<ListedArc> arcs, Visitor visit) {
  std::sort(arcs.begin(), arcs.end(), [](const ListedArc& a, const ListedArc& b) {
    return a.node != b.node ? a.node < b.node : SortsBefore(a.arc, b.arc);
  });
  while (!arcs.empty()) {
    size_t count = 1;
    while (count < arcs.size() && arcs[count].node == arcs.front().node) ++count;
    visit(arcs.front().node, arcs.first(count));
    arcs = arcs.subspan(count);
  }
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
    std::sort(first, first + range.count,
              [](const Arc& a, const Arc& b) { return SortsBefore(a, b); });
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
  InsertSorted(node, std::array{ListedArc{node, arc}});
}

void Adjacency::Erase(NodeIndex node, NodeIndex neighbor, ArcId id) {
  EraseSorted(node, std::array{ListedArc{node, {neighbor, id, kInfinity}}});
}

void Adjacency::InsertAll(std::span<ListedArc> arcs) {
  ForEachList(arcs, [&](NodeIndex node, auto of_node) { InsertSorted(node, of_node); });
}

void Adjacency::EraseAll(std::span<ListedArc> arcs) {
  ForEachList(arcs, [&](NodeIndex node, auto of_node) { EraseSorted(node, of_node); });
}

// Merges from the back, so that each old arc moves once.
void Adjacency::InsertSorted(NodeIndex node, std::span<const ListedArc> arcs) {
  const auto more = static_cast<uint32_t>(arcs.size());
  if (ranges_[node].count + more > capacities_[node]) MoveToEnd(node, more);
  const uint32_t rank = Rank((*this)[node], arcs.front().arc.neighbor, arcs.front().arc.id);
  ArcRange& range = ranges_.Mutable(node);
  range.count += more;
  const std::span<Arc> moved = arcs_.Mutable(range.first + rank, range.count - rank);
  std::span<Arc> old = moved.first(moved.size() - more);
  for (size_t i = more; i-- > 0;) {
    const uint32_t place = i == 0 ? 0 : Rank(old, arcs[i].arc.neighbor, arcs[i].arc.id);
    std::copy_backward(old.data() + place, old.data() + old.size(),
                       old.data() + old.size() + i + 1);
    moved[place + i] = arcs[i].arc;
    old = old.first(place);
  }
  arc_count_ += more;
}

void Adjacency::EraseSorted(NodeIndex node, std::span<const ListedArc> arcs) {
  const uint32_t rank = Rank((*this)[node], arcs.front().arc.neighbor, arcs.front().arc.id);
  ArcRange& range = ranges_.Mutable(node);
  std::span<Arc> rest = arcs_.Mutable(range.first + rank, range.count - rank);
  Arc* end = rest.data();
  for (size_t next = 1; next <= arcs.size(); ++next) {
    rest = rest.subspan(1);
    const size_t kept =
        next == arcs.size() ? rest.size() : Rank(rest, arcs[next].arc.neighbor, arcs[next].arc.id);
    end = std::copy(rest.data(), rest.data() + kept, end);
    rest = rest.subspan(kept);
  }
  range.count -= static_cast<uint32_t>(arcs.size());
  arc_count_ -= arcs.size();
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

void Adjacency::MoveToEnd(NodeIndex node, uint32_t more) {
  if (arcs_.size() > 3 * arc_count_ + ranges_.size() + kPadding) Compact();
  const ArcRange old = ranges_[node];
  const uint32_t capacity = old.count + old.count / 2 + more + 1;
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
  arcs.reserve(arc_count_ + arc_count_ / 64 + kPadding);
  for (NodeIndex node = 0; node < ranges_.size(); ++node) {
    const std::span<const Arc> list = (*this)[node];
    ranges.push_back({static_cast<uint32_t>(arcs.size()), ranges_[node].count});
    arcs.insert(arcs.end(), list.begin(), list.end());
  }
  *this = Adjacency(std::move(ranges), std::move(arcs));
}

}  // namespace pathkeeper
