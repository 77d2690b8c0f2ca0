#include "pathkeeper/core/ranking/stretch.h"

#include <algorithm>
#include <utility>

namespace pathkeeper {

SharedHops ListFirstPath(Listing& listing, SubgraphSearch& search) {
  const Hop source{listing.source(), kNoArc, 0};
  std::vector<Hop> hops = {source};
  if (!search.Solve(listing, {.prefix = {&source, 1}}, hops) || hops.size() == 1) return nullptr;
  Path path;
  if (!listing.Add(ToPath(hops, path))) return nullptr;
  return std::make_shared<const std::vector<Hop>>(std::move(hops));
}

// The best deviation is rarely much heavier than the path, so the trees cover only the walks up to
// a limit, which rises until it lets a bridge through.
std::optional<StretchTrees::Bridge> StretchTrees::FindLightest(const Stretch& stretch,
                                                               Weight cutoff, BridgeFilter counts) {
  stretch_ = &stretch;
  const Weight weight = stretch.path->back().weight;
  if (stretch.begin == stretch.end || weight > cutoff) return std::nullopt;
  Weight limit = weight + (weight - (*stretch.path)[stretch.begin].weight) / 4;
  while (Grow(limit = std::min(limit, cutoff))) {
    const Bridge best = ScanBridges(counts);
    if (best.weight <= limit) return best;
    const Weight next =
        std::min({best.weight, from_start_.least_left_out(), to_target_.least_left_out()});
    if (next > cutoff) break;
    limit = std::max(next, weight + 3 * std::min(limit - weight, kInfinity / 3));
  }
  return std::nullopt;
}

// The path is as light as the trees' own ways to its nodes, so putting it into them takes no more
// than ignoring the parents of those nodes.
bool StretchTrees::Grow(Weight limit) {
  const Stretch& stretch = *stretch_;
  const GraphView& graph = listing_.graph();
  const std::span<const Hop> prefix = stretch.PrefixTo(stretch.begin);
  if (!to_target_.GrowToTarget(listing_, prefix, limit) ||
      !from_start_.GrowFromSpur(listing_, {prefix, stretch.banned}, to_target_, limit)) {
    return false;
  }
  anchors_.Reset(graph.node_count());
  for (uint32_t position = stretch.begin; position < stretch.path->size(); ++position) {
    anchors_[(*stretch.path)[position].node] = {position, position == stretch.begin ? 0 : position,
                                                true};
  }
  for (const NodeIndex node : from_start_.nodes()) {
    if (!anchors_[node].on_path) anchors_[node].exit = exit(graph.tail(from_start_[node].arc));
  }
  for (const NodeIndex node : to_target_.nodes()) {
    if (!anchors_[node].on_path) anchors_[node].entry = entry(graph.head(to_target_[node].arc));
  }
  return true;
}

StretchTrees::Bridge StretchTrees::ScanBridges(BridgeFilter counts) {
  Bridge best;
  for (const NodeIndex tail : from_start_.nodes()) {
    if (exit(tail) >= stretch_->end) continue;
    for (const Arc& arc : listing_.graph().Out(tail)) {
      if (!arc.open() || entry(arc.neighbor) == 0 || IsTaken(tail, arc.id)) continue;
      const Bridge bridge{
          from_start_[tail].distance + arc.weight + to_target_[arc.neighbor].distance, tail,
          arc.neighbor, arc.id};
      const bool is_better =
          bridge.weight < best.weight || (bridge.weight == best.weight && Rejoins(bridge));
      if (is_better && counts(bridge)) best = bridge;
    }
  }
  return best;
}

// Whether the arc is the path's own or banned.
bool StretchTrees::IsTaken(NodeIndex tail, ArcId arc) {
  if (!anchors_[tail].on_path) return false;
  const std::vector<ArcId>& banned = stretch_->banned;
  return arc == (*stretch_->path)[exit(tail) + 1].arc ||
         (exit(tail) == stretch_->begin &&
          std::find(banned.begin(), banned.end(), arc) != banned.end());
}

Deviation StretchTrees::Cross(const Bridge& bridge, bool retrace) {
  const GraphView& graph = listing_.graph();
  const std::vector<Hop>& path = *stretch_->path;
  const uint32_t fork = exit(bridge.tail);
  trail_.Reset(graph.node_count());
  for (const Hop& hop : stretch_->PrefixTo(fork)) trail_.Push(hop);

  std::vector<Hop> outward;
  for (NodeIndex node = bridge.tail; !anchors_[node].on_path;) {
    outward.push_back({node, from_start_[node].arc, from_start_[node].distance});
    node = graph.tail(outward.back().arc);
  }
  for (; !outward.empty(); outward.pop_back()) trail_.Push(outward.back());

  const auto take = [&](ArcId arc) {
    const NodeIndex node = graph.head(arc);
    if (!trail_.Contains(node)) trail_.Push({node, arc, bridge.weight - to_target_[node].distance});
    while (trail_.back().node != node) trail_.Truncate(trail_.size() - 1);
    return node;
  };
  NodeIndex node = take(bridge.arc);
  while (!anchors_[node].on_path) {
    node = take(retrace ? Opposite(from_start_[node].arc) : to_target_[node].arc);
  }
  for (size_t position = entry(node) + 1; position < path.size(); ++position) {
    take(path[position].arc);
  }
  return {*stretch_, fork, {trail_.hops().begin(), trail_.hops().end()}};
}

}  // namespace pathkeeper
