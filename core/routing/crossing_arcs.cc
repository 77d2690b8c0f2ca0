#include "pathkeeper/core/routing/crossing_arcs.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

constexpr uint32_t kNoFork = UINT32_MAX;

}  // namespace

absl::StatusOr<CrossingArcs> CrossingArcs::Find(const GraphView& graph, const Path& best,
                                                Budget& budget) {
  CrossingArcs result(graph);
  PK_ASSIGN_OR_RETURN(result.from_source_, GrowSide(graph, best.arcs, budget));
  PK_ASSIGN_OR_RETURN(result.to_target_,
                      GrowSide(graph.Reversed(), {best.arcs.rbegin(), best.arcs.rend()}, budget));
  PK_RETURN_IF_ERROR(result.ChooseLightest(best, budget));
  return result;
}

absl::StatusOr<CrossingArcs::Side> CrossingArcs::GrowSide(const GraphView& graph,
                                                          const std::vector<ArcId>& path,
                                                          Budget& budget) {
  Side side;
  PK_RETURN_IF_ERROR(GrowTree(graph, graph.tail(path.front()), budget, side.tree));
  side.fork.assign(graph.node_count(), kNoFork);
  side.fork[side.tree.root] = 0;
  for (uint32_t i = 0; i < path.size(); ++i) {
    side.tree.parent.Mutable(graph.head(path[i])) = path[i];  // It may have taken one that ties.
    side.fork[graph.head(path[i])] = i + 1;
  }
  LargeVector<NodeIndex> climbed;
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!side.tree.Reaches(node)) continue;
    NodeIndex above = node;
    for (; side.fork[above] == kNoFork; above = graph.tail(side.tree.parent[above])) {
      if (!budget.Spend()) return budget.status();
      climbed.push_back(above);
    }
    for (const NodeIndex below : climbed) side.fork[below] = side.fork[above];
    climbed.clear();
  }
  return side;
}

absl::Status CrossingArcs::ChooseLightest(const Path& best, Budget& budget) {
  const LargeVector<uint32_t>& fork = from_source_.fork;
  const NodeIndex target = to_target_.tree.root;
  LargeVector<std::pair<Weight, ArcId>> crossings;
  for (NodeIndex tail = 0; tail < graph_.node_count(); ++tail) {
    if (fork[tail] == kNoFork || !graph_.MayLeave(tail, from_source_.tree.root)) continue;
    if (!budget.Spend(1 + graph_.Out(tail).size())) return budget.status();
    for (const Arc& arc : graph_.Out(tail)) {
      const NodeIndex head = arc.neighbor;
      if (fork[head] <= fork[tail] || !arc.open() || arc.id == best.arcs[fork[tail]]) continue;
      if (!to_target_.tree.Reaches(head) || !graph_.MayLeave(head, target)) continue;
      crossings.emplace_back(
          from_source_.tree.distance[tail] + arc.weight + to_target_.tree.distance[head], arc.id);
    }
  }
  std::sort(crossings.begin(), crossings.end());

  // Each arc, lightest first, serves the positions that it spans and that are still unserved.
  lightest_.assign(best.arcs.size(), kNoArc);
  std::vector<uint32_t> onwards(best.arcs.size() + 1);
  std::iota(onwards.begin(), onwards.end(), 0);
  const auto first_unserved = [&](uint32_t position) {
    while (onwards[position] != position) position = onwards[position] = onwards[onwards[position]];
    return position;
  };
  for (const auto& [weight, arc] : crossings) {
    const uint32_t end = fork[graph_.head(arc)];
    for (uint32_t i = first_unserved(fork[graph_.tail(arc)]); i < end; i = first_unserved(i)) {
      lightest_[i] = arc;
      onwards[i] = i + 1;
    }
  }
  return absl::OkStatus();
}

std::optional<Path> CrossingArcs::Detour(size_t position) const {
  const ArcId crossing = lightest_[position];
  const size_t rejoins_at = lightest_.size() - to_target_.fork[graph_.head(crossing)];
  if (rejoins_at <= position) return std::nullopt;
  Path detour = *TreePath(graph_, from_source_.tree, graph_.tail(crossing));
  const Path rest = *TreePath(graph_.Reversed(), to_target_.tree, graph_.head(crossing));
  detour.weight += graph_.weight(crossing) + rest.weight;
  detour.arcs.push_back(crossing);
  detour.arcs.insert(detour.arcs.end(), rest.arcs.begin(), rest.arcs.end());

  // The two halves can meet only round a cycle of weight zero.
  if (graph_.summary().zero_arcs == 0) return detour;
  absl::flat_hash_set<NodeIndex> visited = {from_source_.tree.root};
  for (const ArcId arc : detour.arcs) {
    if (!visited.insert(graph_.head(arc)).second) return std::nullopt;
  }
  return detour;
}

}  // namespace pathkeeper
