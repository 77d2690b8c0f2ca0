#include "pathkeeper/core/ranking/detour_search.h"

#include <algorithm>

namespace pathkeeper {
namespace {

// Most searches end before they have done this much work, and are spared the flood.
constexpr size_t kWorkBeforeFlood = 64;

}  // namespace

DetourSearch::Result DetourSearch::Run(Listing& listing, TargetTree& tree, const Trail& prefix,
                                       const Request& request, std::vector<Hop>& detour) {
  listing_ = &listing;
  tree_ = &tree;
  prefix_ = &prefix;
  visits_.Reset(listing.graph().node_count());
  open_.Clear();
  flood_.clear();
  flood_next_ = 0;
  connected_ = false;

  const Hop& first = request.first;
  visits_[first.node] = {.weight = first.weight, .arc = first.arc};
  open_.Push(first.weight + tree.Bound(first.node), first.node);
  size_t work = 0;
  size_t flood_work = kWorkBeforeFlood;
  while (!open_.empty() && open_.top().key <= listing.max_weight()) {
    const auto [key, node] = open_.Pop();
    Visit& visit = visits_[node];
    if (visit.expanded) continue;
    if (key > request.rival && (work >= request.patience || key >= tree.radius())) {
      return {.weight = key, .work = work};
    }
    if (!tree.GrowPast(key)) break;
    if (const Weight estimate = visit.weight + tree.Bound(node); estimate > key) {
      open_.Push(estimate, node);  // The tree has grown since the key was computed.
      continue;
    }
    if (IsClear(node)) {
      Trace(first.node, node, detour);
      return {.weight = key, .found = true, .work = work};
    }
    visit.expanded = true;
    const size_t steps = walked_.size() + Expand(node);
    work += steps;
    if (!listing.Spend(steps)) break;
    if (!connected_ && flood_work < work && !Flood(flood_work)) break;
  }
  return {.work = work};
}

// The path from a clear node cannot meet the hops that led to it, which are all blocked.
bool DetourSearch::IsClear(NodeIndex node) {
  const GraphView& graph = listing_->graph();
  walked_.clear();
  for (; node != listing_->target(); node = graph.head(tree_->Next(node))) {
    if (prefix_->Contains(node) || visits_[node].blocked) {
      for (const NodeIndex blocked : walked_) visits_[blocked].blocked = true;
      return false;
    }
    walked_.push_back(node);
  }
  return true;
}

size_t DetourSearch::Expand(NodeIndex node) {
  const Weight from = visits_[node].weight;
  const std::span<const Arc> arcs = listing_->graph().Out(node);
  for (const Arc& arc : arcs) {
    if (prefix_->Contains(arc.neighbor) || !listing_->MayEnter(arc.neighbor)) continue;
    Visit& visit = visits_[arc.neighbor];
    if (from + arc.weight >= visit.weight) continue;
    visit.weight = from + arc.weight;
    visit.arc = arc.id;
    open_.Push(visit.weight + tree_->Bound(arc.neighbor), arc.neighbor);
  }
  return 1 + arcs.size();
}

// Floods from one more node, and returns false if that shows the target to be out of reach.
bool DetourSearch::Flood(size_t& work) {
  const GraphView& graph = listing_->graph();
  if (flood_.empty()) {
    flood_.push_back(listing_->target());
    visits_[listing_->target()].flooded = true;
  }
  const std::span<const Arc> arcs = graph.In(flood_[flood_next_++]);
  work += 1 + arcs.size();
  for (const Arc& arc : arcs) {
    if (!arc.open() || !graph.relays(arc.neighbor) || prefix_->Contains(arc.neighbor)) continue;
    Visit& visit = visits_[arc.neighbor];
    connected_ |= visit.weight != kInfinity;
    if (!visit.flooded) flood_.push_back(arc.neighbor);
    visit.flooded = true;
  }
  return connected_ || flood_next_ < flood_.size();
}

void DetourSearch::Trace(NodeIndex first, NodeIndex last, std::vector<Hop>& detour) {
  const auto start = static_cast<ptrdiff_t>(detour.size());
  for (NodeIndex node = last;; node = listing_->graph().tail(detour.back().arc)) {
    detour.push_back({node, visits_[node].arc, visits_[node].weight});
    if (node == first) break;
  }
  std::reverse(detour.begin() + start, detour.end());
}

}  // namespace pathkeeper
