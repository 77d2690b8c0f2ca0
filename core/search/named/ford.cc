#include "pathkeeper/core/search/named/ford.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reach.h"
#include "pathkeeper/core/search/negative/reweight.h"

namespace pathkeeper {
namespace {

// Whether a node whose label fell from `before`, which is kInfinity if it is new, goes in front.
using Discipline = absl::FunctionRef<bool(Weight before, Weight after)>;

// Any cycle among the parents is negative, and a negative cycle sooner or later leaves one there
// for good. O(nodes).
absl::Status CheckParentsForCycle(const GraphView& graph, std::span<const ArcId> parent) {
  LargeVector<NodeIndex> climbed_from(parent.size(), kNoNode);
  for (NodeIndex start = 0; start < parent.size(); ++start) {
    NodeIndex node = start;
    for (; parent[node] != kNoArc && climbed_from[node] == kNoNode;
         node = graph.tail(parent[node])) {
      climbed_from[node] = start;
    }
    if (climbed_from[node] != start) continue;
    std::vector<ArcId> cycle = {parent[node]};
    while (graph.tail(cycle.back()) != node) cycle.push_back(parent[graph.tail(cycle.back())]);
    std::reverse(cycle.begin(), cycle.end());
    return NegativeCycleError(graph, std::move(cycle));
  }
  return absl::OkStatus();
}

absl::StatusOr<TreeAnswer> Ford(const SearchRequest& request, Discipline goes_in_front,
                                Budget& budget) {
  const GraphView& graph = request.graph;
  PK_RETURN_IF_ERROR(RefuseNegativeTwoWayLinks(
      graph, request.root,
      "Ford's algorithm would go back and forth over a negative two-way link; use 'mixed' or "
      "'auto'",
      budget));

  TreeAnswer answer{.tree = ShortestPathTree(request.root, graph.node_count())};
  const std::span<Weight> distance = answer.tree.distance.MutableAll();
  const std::span<ArcId> parent = answer.tree.parent.MutableAll();
  LargeVector<uint8_t> listed(graph.node_count());
  std::deque<NodeIndex> list = {request.root};
  size_t unchecked_work = 0;
  while (!list.empty()) {
    const NodeIndex node = list.front();
    list.pop_front();
    listed[node] = 0;
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    // Enough work pays for a check. A label below any simple path's weight proves that the check
    // will find a cycle, so labels cannot overflow.
    unchecked_work += 1 + graph.Out(node).size();
    if (graph.has_negative_arcs() &&
        (unchecked_work > 8 * distance.size() || distance[node] < -kMaxPathWeight)) {
      PK_RETURN_IF_ERROR(CheckParentsForCycle(graph, parent));
      unchecked_work = 0;
    }
    const Weight here = distance[node];
    for (const Arc& arc : graph.Out(node)) {
      const Weight offer = here + arc.weight;
      if (offer >= distance[arc.neighbor] || !MayTake(graph, request.root, node, arc)) continue;
      const Weight before = std::exchange(distance[arc.neighbor], offer);
      parent[arc.neighbor] = arc.id;
      if (std::exchange(listed[arc.neighbor], 1) != 0) continue;
      if (goes_in_front(before, offer)) {
        list.push_front(arc.neighbor);
      } else {
        list.push_back(arc.neighbor);
      }
    }
  }
  return answer;
}

}  // namespace

absl::StatusOr<TreeAnswer> FordFifoTree(const SearchRequest& request, Budget& budget) {
  return Ford(request, [](Weight, Weight) { return false; }, budget);
}

absl::StatusOr<TreeAnswer> FordLifoTree(const SearchRequest& request, Budget& budget) {
  return Ford(request, [](Weight, Weight) { return true; }, budget);
}

absl::StatusOr<TreeAnswer> FordDequeTree(const SearchRequest& request, Budget& budget) {
  return Ford(request, [](Weight before, Weight) { return before != kInfinity; }, budget);
}

absl::StatusOr<TreeAnswer> FordScalingTree(const SearchRequest& request, Budget& budget) {
  const GraphSummary& summary = request.graph.summary();
  const auto delta = static_cast<Weight>(summary.total_magnitude / std::max(summary.open_arcs, 1U));
  const auto fell_far = [delta](Weight before, Weight after) {
    return before != kInfinity && before - after > delta;
  };
  return Ford(request, fell_far, budget);
}

}  // namespace pathkeeper
