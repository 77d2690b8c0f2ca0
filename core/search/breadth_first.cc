#include "pathkeeper/core/search/breadth_first.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"

namespace pathkeeper {
namespace {

absl::StatusOr<Weight> RequireOneWeight(const GraphView& graph, Budget& budget) {
  if (const std::optional<Weight> weight = UniformWeight(graph)) return *weight;
  const Arc* first = nullptr;
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    for (const Arc& arc : graph.Out(node)) {
      if (!arc.open()) continue;
      if (first == nullptr) first = &arc;
      if (arc.weight == first->weight) continue;
      std::vector<LinkIndex> links = {LinkOf(first->id)};
      if (LinkOf(arc.id) != links.front()) links.push_back(LinkOf(arc.id));
      return LinkError(absl::StatusCode::kFailedPrecondition,
                       "'breadth-first' needs all links to cost the same; count hops, or use "
                       "'band-search' or 'auto', as the costs differ here",
                       links);
    }
  }
  return first == nullptr ? 0 : first->weight;
}

}  // namespace

// Weights are all the same exactly when their variance is zero. Below the bound, no sum wraps.
std::optional<Weight> UniformWeight(const GraphView& graph) {
  const GraphSummary& summary = graph.summary();
  if (summary.open_arcs == 0 || graph.has_negative_arcs()) return std::nullopt;
  if (summary.total_magnitude > kMaxPathWeight) return std::nullopt;
  const auto total = static_cast<Weight>(summary.total_magnitude);
  const Weight mean = total / summary.open_arcs;
  if (summary.total_square != absl::uint128(mean) * absl::uint128(total)) return std::nullopt;
  return mean;
}

bool SearchBreadthFirst(const GraphView& graph, NodeIndex root, Weight weight, Budget& budget,
                        Weight* labels, ArcId* parents) {
  constexpr size_t kNodesAtATime = 256;
  auto& storage = ThreadWorkspace<LargeVector<NodeIndex>, struct BreadthFirstQueue>();
  if (storage.size() < graph.node_count()) storage.resize(graph.node_count());
  NodeIndex* const queue = storage.data();
  const GraphView view = graph;  // Which no store below can alias.
  labels[root] = 0;
  queue[0] = root;
  for (size_t next = 0, end = 1; next < end && end < view.node_count();) {
    size_t work = 0;
    for (const size_t stop = std::min(end, next + kNodesAtATime); next < stop; ++next) {
      const NodeIndex node = queue[next];
      if (!view.MayLeave(node, root)) continue;
      const Weight label = labels[node] + weight;
      work += 1 + view.Out(node).size();
      for (const Arc& arc : view.Out(node)) {
        if (labels[arc.neighbor] != kInfinity || !arc.open()) continue;
        labels[arc.neighbor] = label;
        parents[arc.neighbor] = arc.id;
        queue[end++] = arc.neighbor;
      }
    }
    if (!budget.Spend(work)) return false;
  }
  return true;
}

absl::StatusOr<TreeAnswer> BreadthFirstTree(const SearchRequest& request, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const Weight weight, RequireOneWeight(request.graph, budget));
  TreeAnswer answer{.tree = ShortestPathTree(request.root, request.graph.node_count())};
  if (!SearchBreadthFirst(request.graph, request.root, weight, budget,
                          answer.tree.distance.MutableAll().data(),
                          answer.tree.parent.MutableAll().data())) {
    return budget.status();
  }
  return answer;
}

}  // namespace pathkeeper
