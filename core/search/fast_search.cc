#include "pathkeeper/core/search/fast_search.h"

#include <algorithm>
#include <array>

#include "pathkeeper/core/search/band_search.h"
#include "pathkeeper/core/search/partial_search.h"

namespace pathkeeper {
namespace {

template <typename T>
T* Refill(SharedArray<T>& array, size_t size, T value) {
  if (array.size() != size) {
    array = SharedArray<T>(size, value);
    return array.MutableAll().data();
  }
  const std::span<T> items = array.MutableAll();
  std::fill(items.begin(), items.end(), value);
  return items.data();
}

// Appends the arcs from `node` back to the search's root.
void AppendParents(const GraphView& graph, const PartialSearch& search, NodeIndex node,
                   std::vector<ArcId>& arcs) {
  for (; search.parents()[node] != kNoArc; node = graph.tail(arcs.back())) {
    arcs.push_back(search.parents()[node]);
  }
}

}  // namespace

absl::Status GrowTree(const GraphView& graph, NodeIndex root, Budget& budget,
                      ShortestPathTree& tree) {
  thread_local BandSearch search;
  tree.root = root;
  search.Start(graph, root,
               {.labels = Refill(tree.distance, graph.node_count(), kInfinity),
                .parents = Refill(tree.parent, graph.node_count(), kNoArc)});
  while (!search.done()) {
    if (!budget.Spend(search.Step())) return budget.status();
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Path>> FindPathFromBothEnds(const GraphView& graph, NodeIndex source,
                                                         NodeIndex target, Budget& budget) {
  if (source == target) return Path{};
  thread_local std::array<PartialSearch, 2> searches;
  const GraphView reversed = graph.Reversed();
  searches[0].Start(graph, source);
  searches[1].Start(reversed, target);

  // Of the nodes that tie, the first to be met is kept. A node that both halves of the path shared
  // would have been met earlier, so the path is simple even across cycles of weight zero.
  Weight best = kInfinity;
  NodeIndex meeting = kNoNode;
  size_t side = 0;
  const auto meet = [&](std::span<const BandSearch::Entry> improved) {
    const Weight* const other_labels = searches[1 - side].labels();
    const Weight origins = searches[0].origin() + searches[1].origin();
    for (const auto& [label, node] : improved) {
      const Weight total = label + other_labels[node] - origins;
      if (total >= best || searches[1 - side].distance(node) == kInfinity) continue;
      if (!graph.relays(node) && node != source && node != target) continue;
      best = total;
      meeting = node;
    }
  };
  const BandSearch::Observer observer = meet;

  std::array<Weight, 2> radius = {0, 0};
  std::array<size_t, 2> work = {0, 0};
  while (radius[0] + radius[1] < best) {
    const auto expected = [&](size_t i) { return work[i] + 4 * searches[i].engine().pending(); };
    side = expected(1) < expected(0) ? 1 : 0;
    const size_t steps = searches[side].engine().Step(&observer);
    if (!budget.Spend(steps)) return budget.status();
    work[side] += steps;
    radius[side] = searches[side].Radius();
  }
  if (meeting == kNoNode) return std::nullopt;

  Path path{.weight = best};
  AppendParents(graph, searches[0], meeting, path.arcs);
  std::reverse(path.arcs.begin(), path.arcs.end());
  AppendParents(reversed, searches[1], meeting, path.arcs);
  return path;
}

}  // namespace pathkeeper
