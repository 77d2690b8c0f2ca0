#include "pathkeeper/core/graph/digraph.h"

#include <bit>
#include <cstdlib>
#include <utility>

namespace pathkeeper {
namespace {

// Calls visit(tail, head, id, weight) for each arc of `links`.
template <typename Visitor>
void ForEachArc(std::span<const WeightedLink> links, Visitor visit) {
  for (LinkIndex index = 0; index < links.size(); ++index) {
    const WeightedLink& link = links[index];
    if (link.source == kNoNode) continue;
    visit(link.source, link.target, ForwardArc(index), link.forward);
    if (link.two_way) visit(link.target, link.source, BackwardArc(index), link.backward);
  }
}

// A counting sort of the arcs by tail, or by head if `incoming`.
Adjacency BuildAdjacency(NodeIndex node_count, std::span<const WeightedLink> links, bool incoming) {
  LargeVector<ArcRange> ranges(node_count);
  ForEachArc(links, [&](NodeIndex tail, NodeIndex head, ArcId, Weight) {
    ++ranges[incoming ? head : tail].count;
  });
  uint32_t total = 0;
  for (ArcRange& range : ranges) {
    range.first = total;
    total += std::exchange(range.count, 0);
  }
  LargeVector<Arc> arcs;
  arcs.reserve(size_t{total} + total / 16 + Adjacency::kPadding);
  arcs.resize(total);
  ForEachArc(links, [&](NodeIndex tail, NodeIndex head, ArcId id, Weight weight) {
    ArcRange& range = ranges[incoming ? head : tail];
    arcs[range.first + range.count++] = {incoming ? tail : head, id, weight};
  });
  return {std::move(ranges), std::move(arcs)};
}

}  // namespace

Digraph::Digraph(NodeIndex node_count, std::span<const WeightedLink> links)
    : out_(BuildAdjacency(node_count, links, /*incoming=*/false)),
      in_(BuildAdjacency(node_count, links, /*incoming=*/true)),
      relays_(node_count, 1),
      tolls_(node_count, 0) {
  LargeVector<NodeIndex> ends;
  ends.reserve(2 * links.size());
  for (const WeightedLink& link : links) {
    ends.push_back(link.source);
    ends.push_back(link.target);
  }
  ends_ = SharedArray(std::move(ends));
  ForEachArc(links, [&](NodeIndex, NodeIndex, ArcId, Weight weight) { Count(weight, +1); });
}

GraphView Digraph::view() const {
  GraphView view;
  view.out_ = {out_.ranges(), out_.arcs()};
  view.in_ = {in_.ranges(), in_.arcs()};
  view.ends_ = ends_.data();
  view.relays_ = summary_.non_relays > 0 ? relays_.data() : nullptr;
  view.tolls_ = tolls_.data();
  view.summary_ = &summary_;
  view.node_count_ = node_count();
  view.link_count_ = link_count();
  return view;
}

void Digraph::GrowNodes(NodeIndex count) {
  out_.GrowNodes(count);
  in_.GrowNodes(count);
  relays_.Grow(count, 1);
  tolls_.Grow(count, 0);
}

void Digraph::SetRelays(NodeIndex node, bool relays) {
  if ((relays_[node] != 0) == relays) return;
  relays_.Mutable(node) = relays ? 1 : 0;
  summary_.non_relays = relays ? summary_.non_relays - 1 : summary_.non_relays + 1;
}

void Digraph::SetToll(NodeIndex node, Weight toll) {
  if (tolls_[node] != toll) tolls_.Mutable(node) = toll;
}

void Digraph::AddLink(LinkIndex index, const WeightedLink& link) {
  ends_.Grow(size_t{BackwardArc(index)} + 1, kNoNode);
  ends_.Mutable(ForwardArc(index)) = link.source;
  ends_.Mutable(BackwardArc(index)) = link.target;
  AddArc(ForwardArc(index), link.forward);
  if (link.two_way) AddArc(BackwardArc(index), link.backward);
}

WeightedLink Digraph::RemoveLink(LinkIndex index) {
  WeightedLink link{.source = source(index), .target = target(index)};
  link.forward = FindArc(out_[link.source], link.target, ForwardArc(index))->weight;
  RemoveArc(ForwardArc(index), link.forward);
  if (const Arc* back = FindArc(out_[link.target], link.source, BackwardArc(index))) {
    link.two_way = true;
    link.backward = back->weight;
    RemoveArc(BackwardArc(index), link.backward);
  }
  ends_.Mutable(ForwardArc(index)) = kNoNode;
  ends_.Mutable(BackwardArc(index)) = kNoNode;
  return link;
}

Weight Digraph::SetWeight(ArcId arc, Weight weight) {
  const NodeIndex tail = ends_[arc];
  const NodeIndex head = ends_[Opposite(arc)];
  const Weight before = out_.SetWeight(tail, {head, arc, weight});
  if (before == weight) return before;
  in_.SetWeight(head, {tail, arc, weight});
  Count(before, -1);
  Count(weight, +1);
  return before;
}

size_t Digraph::MemoryUsage() const {
  return out_.MemoryUsage() + in_.MemoryUsage() + ends_.MemoryUsage() + relays_.MemoryUsage() +
         tolls_.MemoryUsage();
}

void Digraph::AddArc(ArcId arc, Weight weight) {
  out_.Insert(ends_[arc], {ends_[Opposite(arc)], arc, weight});
  in_.Insert(ends_[Opposite(arc)], {ends_[arc], arc, weight});
  Count(weight, +1);
}

void Digraph::RemoveArc(ArcId arc, Weight weight) {
  out_.Erase(ends_[arc], ends_[Opposite(arc)], arc);
  in_.Erase(ends_[Opposite(arc)], ends_[arc], arc);
  Count(weight, -1);
}

void Digraph::Count(Weight weight, int sign) {
  if (weight == kInfinity) return;
  const auto step = static_cast<uint32_t>(sign);  // Wraps, and so subtracts, when negative.
  summary_.open_arcs += step;
  if (weight < 0) summary_.negative_arcs += step;
  if (weight == 0) summary_.zero_arcs += step;
  summary_.arcs_by_bits[std::bit_width(static_cast<uint64_t>(std::abs(weight)))] += step;
  summary_.total_magnitude += sign * std::abs(weight);
  summary_.total_square += absl::uint128(absl::int128(sign * weight) * weight);
}

}  // namespace pathkeeper
