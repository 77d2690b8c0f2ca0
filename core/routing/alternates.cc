#include "pathkeeper/core/routing/alternates.h"

#include <algorithm>
#include <optional>
#include <tuple>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

// The way from the root to a neighbour.
struct Doorway {
  Neighbor neighbor;
  Weight weight;
  NodeIndex lan;  // The one that its link leads to, or kNoNode.
};

// Ordered by neighbour.
absl::StatusOr<LargeVector<Doorway>> FindDoorways(const TreeInGraph& in, Budget& budget) {
  LargeVector<Doorway> doorways;
  MinHeap<> queue;
  for (const Arc& first : in.graph.Out(in.tree.root)) {
    if (!first.open()) continue;
    const NodeIndex lan = in.IsLan(first.neighbor) ? first.neighbor : kNoNode;
    // A search, because one LAN may lead to another.
    absl::flat_hash_set<NodeIndex> seen = {in.tree.root};
    for (queue.Push(first.weight, first.neighbor); !queue.empty();) {
      const auto [weight, node] = queue.Pop();
      if (!budget.Spend(8)) return budget.status();
      if (!seen.insert(node).second) continue;
      if (!in.IsLan(node)) {
        doorways.push_back({{node, LinkOf(first.id)}, weight, lan});
      } else if (in.graph.relays(node)) {
        for (const Arc& arc : in.graph.Out(node)) {
          if (arc.open()) queue.Push(weight + arc.weight, arc.neighbor);
        }
      }
    }
  }
  std::sort(doorways.begin(), doorways.end(),
            [](const Doorway& a, const Doorway& b) { return a.neighbor < b.neighbor; });
  return doorways;
}

// `theirs` is the tree of the doorway's neighbour.
std::optional<Alternate> AsAlternate(const NonNegative& weights, const TreeInGraph& intact,
                                     std::span<const NextHop> primaries, const Doorway& doorway,
                                     const ShortestPathTree& theirs, const Backup& backup) {
  const NodeIndex root = intact.tree.root;
  const NodeIndex neighbor = doorway.neighbor.node;
  const NodeIndex destination = backup.destination;
  const Weight distance = theirs.distance[destination];
  const bool delivers = neighbor == destination;
  if (doorway.neighbor.link == backup.link || distance == kInfinity) return std::nullopt;
  if (!delivers && !intact.graph.relays(neighbor)) return std::nullopt;

  // Each inequality of the RFC asks this of a node on one of the root's shortest paths.
  const auto avoids = [&](NodeIndex node) {
    const Weight onwards = intact.tree.distance[destination] - intact.tree.distance[node];
    return node != destination &&
           (delivers || !intact.graph.relays(node) || distance < theirs.distance[node] + onwards);
  };
  if (!avoids(root)) return std::nullopt;
  bool uses_link = false;
  bool node_protecting = true;
  for (const NextHop& primary : primaries) {
    if (LinkOf(primary.arc) != backup.link) continue;
    const NodeIndex across = intact.graph.head(primary.arc);
    if (intact.IsLan(across) && (across == doorway.lan || !avoids(across))) return std::nullopt;
    uses_link = true;
    node_protecting = node_protecting && avoids(primary.router);
  }
  if (!uses_link) return std::nullopt;
  // A router's own toll is no part of its distance.
  const Weight from_neighbor =
      delivers ? 0 : distance + weights.Offset(neighbor, destination) - intact.graph.toll(neighbor);
  return Alternate{.neighbor = doorway.neighbor,
                   .weight = doorway.weight + distance + weights.Offset(root, destination),
                   .node_protecting = node_protecting,
                   .downstream = from_neighbor < backup.weight_before - intact.graph.toll(root)};
}

}  // namespace

absl::Status FindAlternates(const NonNegative& weights, const TreeInGraph& intact,
                            const NextHops& hops, absl::FunctionRef<absl::Status(size_t)> hold,
                            Budget& budget, std::span<Backup> backups) {
  ShortestPathTree theirs;
  PK_ASSIGN_OR_RETURN(const LargeVector<Doorway> doorways, FindDoorways(intact, budget));
  for (const Doorway& doorway : doorways) {
    if (theirs.root != doorway.neighbor.node) {
      PK_RETURN_IF_ERROR(GrowTree(intact.graph, doorway.neighbor.node, budget, theirs));
    }
    for (Backup& backup : backups) {
      const std::span<const NextHop> primaries = hops.Of(backup.destination);
      if (!budget.Spend(1 + primaries.size())) return budget.status();
      const std::optional<Alternate> alternate =
          AsAlternate(weights, intact, primaries, doorway, theirs, backup);
      if (!alternate.has_value()) continue;
      PK_RETURN_IF_ERROR(hold(sizeof(Alternate)));
      backup.alternates.push_back(*alternate);
    }
  }
  for (Backup& backup : backups) {
    std::sort(backup.alternates.begin(), backup.alternates.end(),
              [](const Alternate& a, const Alternate& b) {
                return std::tie(a.weight, a.neighbor) < std::tie(b.weight, b.neighbor);
              });
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
