#include "pathkeeper/core/graph/digraph.h"

#include <bit>
#include <cstdlib>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

// Calls visit(tail, head, id, weight) for each arc of `links`, while the budget lasts.
template <typename Visitor>
void ForEachArc(std::span<const WeightedLink> links, Budget& budget, Visitor visit) {
  for (LinkIndex index = 0; index < links.size() && budget.Spend(); ++index) {
    const WeightedLink& link = links[index];
    if (link.source == kNoNode) continue;
    visit(link.source, link.target, ForwardArc(index), link.forward);
    if (link.two_way) visit(link.target, link.source, BackwardArc(index), link.backward);
  }
}

// A counting sort of the arcs by tail, or by head if `incoming`.
Adjacency BuildAdjacency(NodeIndex node_count, std::span<const WeightedLink> links, bool incoming,
                         Budget& budget) {
  LargeVector<ArcRange> ranges(node_count);
  ForEachArc(links, budget, [&](NodeIndex tail, NodeIndex head, ArcId, Weight) {
    ++ranges[incoming ? head : tail].count;
  });
  uint32_t total = 0;
  for (ArcRange& range : ranges) {
    range.first = total;
    total += std::exchange(range.count, 0);
  }
  LargeVector<Arc> arcs;
  arcs.reserve(size_t{total} + total / 64 + Adjacency::kPadding);
  arcs.resize(total);
  ForEachArc(links, budget, [&](NodeIndex tail, NodeIndex head, ArcId id, Weight weight) {
    ArcRange& range = ranges[incoming ? head : tail];
    arcs[range.first + range.count++] = {incoming ? tail : head, id, weight};
  });
  if (!budget.status().ok()) return {};
  return {std::move(ranges), std::move(arcs)};
}

// The outgoing lists of `graph`, with the weights that `weigh` gives.
template <typename Weigh>
absl::StatusOr<Adjacency> CopyLists(const GraphView& graph, Weigh weigh, Budget& budget) {
  size_t total = 0;
  for (NodeIndex node = 0; node < graph.node_count(); ++node) total += graph.Out(node).size();
  LargeVector<ArcRange> ranges;
  LargeVector<Arc> arcs;
  ranges.reserve(graph.node_count());
  arcs.reserve(total + total / 64 + Adjacency::kPadding);
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    ranges.push_back({static_cast<uint32_t>(arcs.size()), graph.out_ranges()[node].count});
    for (const Arc& arc : graph.Out(node)) arcs.push_back({arc.neighbor, arc.id, weigh(node, arc)});
  }
  return Adjacency(std::move(ranges), std::move(arcs));
}

// The entries that some arcs have in the lists of their tails and of their heads.
struct ArcEntries {
  void Add(NodeIndex tail, const Arc& arc) {
    out.push_back({tail, arc});
    in.push_back({arc.neighbor, {tail, arc.id, arc.weight}});
  }

  std::vector<ListedArc> out;
  std::vector<ListedArc> in;
};

}  // namespace

Digraph::Digraph(NodeIndex node_count, std::span<const WeightedLink> links) {
  Budget unlimited;
  Fill(node_count, links, unlimited);
}

absl::StatusOr<Digraph> Digraph::Build(NodeIndex node_count, std::span<const WeightedLink> links,
                                       Budget& budget) {
  Digraph graph;
  graph.Fill(node_count, links, budget);
  PK_RETURN_IF_ERROR(budget.status());
  return graph;
}

// Leaves the graph meaningless if the budget ends.
void Digraph::Fill(NodeIndex node_count, std::span<const WeightedLink> links, Budget& budget) {
  out_ = BuildAdjacency(node_count, links, /*incoming=*/false, budget);
  in_ = BuildAdjacency(node_count, links, /*incoming=*/true, budget);
  relays_ = SharedArray<uint8_t>(node_count, 1);
  tolls_ = SharedArray<Weight>(node_count, 0);
  LargeVector<NodeIndex> ends;
  ends.reserve(2 * links.size());
  for (const WeightedLink& link : links) {
    ends.push_back(link.source);
    ends.push_back(link.target);
  }
  ends_ = SharedArray(std::move(ends));
  ForEachArc(links, budget, [&](NodeIndex, NodeIndex, ArcId, Weight weight) { Count(weight, +1); });
}

absl::StatusOr<Digraph> Digraph::CopyOf(
    const GraphView& graph, absl::FunctionRef<Weight(NodeIndex tail, const Arc& arc)> weigh,
    Budget& budget) {
  Digraph copy;
  LargeVector<Weight> weights(2 * size_t{graph.link_count()});
  const auto weigh_once = [&](NodeIndex tail, const Arc& arc) {
    weights[arc.id] = arc.open() ? weigh(tail, arc) : kInfinity;
    copy.Count(weights[arc.id], +1);
    return weights[arc.id];
  };
  const auto look_up = [&](NodeIndex, const Arc& arc) { return weights[arc.id]; };
  PK_ASSIGN_OR_RETURN(copy.out_, CopyLists(graph, weigh_once, budget));
  PK_ASSIGN_OR_RETURN(copy.in_, CopyLists(graph.Reversed(), look_up, budget));
  if (graph.reversed()) std::swap(copy.out_, copy.in_);
  copy.ends_ = SharedArray(LargeVector<NodeIndex>(graph.ends_, graph.ends_ + weights.size()));
  copy.tolls_ = SharedArray(LargeVector<Weight>(graph.tolls_, graph.tolls_ + graph.node_count()));
  copy.relays_ = SharedArray<uint8_t>(graph.node_count(), 1);
  for (NodeIndex node = 0; node < graph.node_count(); ++node)
    copy.SetRelays(node, graph.relays(node));
  return copy;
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
  SetEnds(index, link.source, link.target);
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
  SetEnds(index, kNoNode, kNoNode);
  return link;
}

void Digraph::AddLinks(std::span<const IndexedLink> links) {
  if (links.size() == 1) return AddLink(links.front().index, links.front().link);
  ArcEntries entries;
  for (const auto& [index, link] : links) {
    SetEnds(index, link.source, link.target);
    entries.Add(link.source, {link.target, ForwardArc(index), link.forward});
    if (link.two_way) entries.Add(link.target, {link.source, BackwardArc(index), link.backward});
  }
  for (const ListedArc& entry : entries.out) Count(entry.arc.weight, +1);
  out_.InsertAll(entries.out);
  in_.InsertAll(entries.in);
}

void Digraph::RemoveLinks(std::span<const LinkIndex> links) {
  if (links.size() == 1) return static_cast<void>(RemoveLink(links.front()));
  ArcEntries entries;
  for (const LinkIndex index : links) {
    for (const ArcId id : {ForwardArc(index), BackwardArc(index)}) {
      const Arc* const arc = FindArc(out_[ends_[id]], ends_[Opposite(id)], id);
      if (arc != nullptr) entries.Add(ends_[id], *arc);
    }
    SetEnds(index, kNoNode, kNoNode);
  }
  for (const ListedArc& entry : entries.out) Count(entry.arc.weight, -1);
  out_.EraseAll(entries.out);
  in_.EraseAll(entries.in);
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

void Digraph::SetEnds(LinkIndex index, NodeIndex source, NodeIndex target) {
  ends_.Grow(size_t{BackwardArc(index)} + 1, kNoNode);
  ends_.Mutable(ForwardArc(index)) = source;
  ends_.Mutable(BackwardArc(index)) = target;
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
