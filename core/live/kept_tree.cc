#include "pathkeeper/core/live/kept_tree.h"

#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {
namespace {

// A reader that has missed more than this does better to look at every node.
void TrimLog(TouchedNodes& log, size_t node_count) {
  const size_t kept = node_count + 64;
  if (log.nodes.size() <= 2 * kept) return;
  log.begin += log.nodes.size() - kept;
  log.nodes.erase(log.nodes.begin(), log.nodes.end() - static_cast<ptrdiff_t>(kept));
}

}  // namespace

RepairOutcome KeptTree::Repair(const Network& network, const View& view, const ViewDelta* delta,
                               Budget& budget) {
  const GraphView graph = reverse ? view.graph.view().Reversed() : view.graph.view();
  const RepairOptions options{.algorithm = algorithm,
                              .cache = view.cache.get(),
                              .touched = watchers.empty() ? nullptr : &touched.nodes};
  const bool afresh = delta == nullptr || delta->rescaled || !fault.ok();
  const absl::StatusOr<RepairOutcome> outcome =
      afresh ? RecomputeTree(graph, options, budget, tree)
             : RepairTree(graph, delta->graph, options, budget, tree);
  if (outcome.ok() && !outcome->recomputed) {
    TrimLog(touched, graph.node_count());
    return *outcome;
  }
  touched.ForgetAll();
  fault = Explain(network, outcome.status());
  is_tree = !outcome.ok() || outcome->is_tree;
  return outcome.value_or(RepairOutcome{.recomputed = true});
}

}  // namespace pathkeeper
