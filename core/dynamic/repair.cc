#include "pathkeeper/core/dynamic/repair.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/dynamic/ferber_moura.h"
#include "pathkeeper/core/dynamic/keep_parents.h"
#include "pathkeeper/core/dynamic/subtree_shift.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/reach.h"
#include "pathkeeper/core/search/negative/reweight.h"

namespace pathkeeper {
namespace {

constexpr std::array kRepairAlgorithms = {
    RepairAlgorithm{"subtree-shift", ShiftSubtrees, /*allows_negative_weights=*/true},
    RepairAlgorithm{"ferber-moura", RepairByFerberMoura, /*allows_negative_weights=*/false},
};

RepairTrace& EmptyTrace() {
  auto& trace = ThreadWorkspace<RepairTrace>();
  trace.moves = {};
  trace.switches.clear();
  return trace;
}

LargeVector<ArcId>& CopyParents(const ShortestPathTree& tree) {
  auto& parents = ThreadWorkspace<LargeVector<ArcId>, struct FormerParents>();
  parents.assign(tree.parent.begin(), tree.parent.end());
  return parents;
}

void KeepFormerParents(const GraphView& graph, std::span<const ArcId> former,
                       ShortestPathTree& tree) {
  const TreeArrays arrays{tree.root, tree.distance.MutableAll(), tree.parent.MutableAll()};
  auto& switches = ThreadWorkspace<LargeVector<RepairTrace::Switch>>();
  switches.resize(std::max(switches.size(), former.size() + 1));
  size_t count = 0;
  for (NodeIndex node = 0; node < former.size(); ++node) {
    switches[count] = {node, former[node]};
    count += size_t{former[node] != arrays.parent[node]};
  }
  KeepParents(graph, {switches.data(), count}, arrays);
}

RepairOutcome GrowAgain(const GraphView& graph, std::span<const ArcId> former,
                        ShortestPathTree& tree) {
  Budget unlimited;
  GrowTree(graph, tree.root, unlimited, tree).IgnoreError();
  KeepFormerParents(graph, former, tree);
  return {.nodes_touched = graph.node_count(), .recomputed = true};
}

struct Growth {
  bool reaches_negative_two_way_link = false;
  bool is_tree = true;
};

// Makes `fresh` the tree from `root`. Potentials that serve every root are derived only once.
absl::StatusOr<Growth> GrowOnAnyWeights(const GraphView& graph, NodeIndex root, DerivedCache* cache,
                                        Budget& budget, ShortestPathTree& fresh) {
  if (!graph.has_negative_arcs()) {
    PK_RETURN_IF_ERROR(GrowTree(graph, root, budget, fresh));
    return Growth{};
  }
  if (cache != nullptr) {
    PK_ASSIGN_OR_RETURN(const auto reweighted, ReweightAll(graph, *cache, budget));
    if (reweighted.has_value()) {
      PK_RETURN_IF_ERROR(GrowReweightedTree(graph, *reweighted, root, budget, fresh));
      return Growth{};
    }
  }
  PK_ASSIGN_OR_RETURN(TreeAnswer answer, FindTree(graph, root, {.cache = cache}, budget));
  PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(graph, root, budget));
  fresh = std::move(answer.tree);
  return Growth{!reach.negative_links.empty(), answer.is_tree};
}

// Writing into the memory that a tree has keeps the heap whole. Thousands of trees that each traded
// their arrays for new ones would leave holes that the allocator cannot fill.
template <typename T>
void CopyInto(const SharedArray<T>& from, SharedArray<T>& to) {
  if (to.size() == from.size()) {
    std::copy(from.begin(), from.end(), to.MutableAll().begin());
  } else {
    to = SharedArray(LargeVector<T>(from.begin(), from.end()));
  }
}

// The heads of the changed arcs that tied, or that now tie or better, by the distances before.
void ListChangedTies(const GraphView& graph, const GraphDelta& delta, const ShortestPathTree& tree,
                     std::vector<NodeIndex>& touched) {
  for (const ArcChange& change : delta.arcs) {
    const auto [tail, head] = EndsIn(graph, change);
    if (tree.distance[tail] + std::min(change.before, change.after) <= tree.distance[head]) {
      touched.push_back(head);
    }
  }
  for (const NodeIndex node : delta.nodes) {
    touched.push_back(node);
    for (const Arc& arc : graph.Out(node)) touched.push_back(arc.neighbor);
  }
}

// The nodes that were written, and those that one of them tied for, before or after.
void ListWrites(const GraphView& graph, const RepairTrace& trace, const TreeArrays& tree,
                std::vector<NodeIndex>& touched) {
  for (const RepairTrace::Switch& entry : trace.switches) touched.push_back(entry.node);
  for (const auto [node, before] : trace.moves) {
    touched.push_back(node);
    for (const Arc& arc : graph.Out(node)) {
      const Weight tying = tree.distance[arc.neighbor] - arc.weight;
      if (tying == before ||
          (tying == tree.distance[node] && tree.parent[arc.neighbor] != arc.id)) {
        touched.push_back(arc.neighbor);
      }
    }
  }
}

}  // namespace

const RepairAlgorithm& DefaultRepairAlgorithm() { return kRepairAlgorithms.front(); }

std::vector<std::string_view> RepairAlgorithmNames() {
  std::vector<std::string_view> names = {kAutoAlgorithm};
  for (const RepairAlgorithm& algorithm : kRepairAlgorithms) names.push_back(algorithm.name);
  return names;
}

absl::StatusOr<const RepairAlgorithm*> FindRepairAlgorithm(std::string_view name) {
  if (name == kAutoAlgorithm) return &DefaultRepairAlgorithm();
  std::string names(kAutoAlgorithm);
  for (const RepairAlgorithm& algorithm : kRepairAlgorithms) {
    if (algorithm.name == name) return &algorithm;
    names.append(", ").append(algorithm.name);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("no algorithm ", Quote(name), " repairs a tree; choose from ", names));
}

absl::Status CheckRepairApplies(const GraphView& graph, const RepairAlgorithm& algorithm) {
  if (algorithm.allows_negative_weights || !graph.has_negative_arcs()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat(Quote(algorithm.name), " needs costs that are not negative; use 'auto'"));
}

absl::StatusOr<RepairOutcome> RepairTree(const GraphView& graph, const GraphDelta& delta,
                                         const RepairOptions& options, Budget& budget,
                                         ShortestPathTree& tree) {
  const auto was_negative = [](const ArcChange& change) { return change.before < 0; };
  if (graph.has_negative_arcs() ||
      std::any_of(delta.arcs.begin(), delta.arcs.end(), was_negative)) {
    return RecomputeTree(graph, options, budget, tree);
  }
  tree.distance.Grow(graph.node_count(), kInfinity);
  tree.parent.Grow(graph.node_count(), kNoArc);
  if (options.touched != nullptr) ListChangedTies(graph, delta, tree, *options.touched);
  if (LeavesTreeAlone(graph, delta, tree)) return RepairOutcome{};

  const TreeArrays arrays{tree.root, tree.distance.MutableUnreported(),
                          tree.parent.MutableUnreported()};
  RepairTrace& trace = EmptyTrace();
  if (!options.algorithm->run(graph, delta, arrays, trace)) {
    LargeVector<ArcId>& former = CopyParents(tree);
    for (size_t i = trace.switches.size(); i-- > 0;) {
      former[trace.switches[i].node] = trace.switches[i].parent;
    }
    return GrowAgain(graph, former, tree);
  }
  KeepParents(graph, trace.switches, arrays);
  tree.distance.ReportWrites(trace.moves, &RepairTrace::Move::node);
  tree.parent.ReportWrites(trace.switches, &RepairTrace::Switch::node);
  if (options.touched != nullptr) ListWrites(graph, trace, arrays, *options.touched);
  return RepairOutcome{.nodes_touched = trace.moves.size()};
}

absl::StatusOr<RepairOutcome> RecomputeTree(const GraphView& graph, const RepairOptions& options,
                                            Budget& budget, ShortestPathTree& tree) {
  PK_RETURN_IF_ERROR(CheckRepairApplies(graph, *options.algorithm));
  auto& fresh = ThreadWorkspace<ShortestPathTree, RepairOutcome>();
  PK_ASSIGN_OR_RETURN(const Growth growth,
                      GrowOnAnyWeights(graph, tree.root, options.cache, budget, fresh));
  // Across negative two-way links, an arc that adds up need not lie on a simple path.
  if (!growth.reaches_negative_two_way_link && !tree.parent.empty()) {
    KeepFormerParents(graph, {tree.parent.data(), tree.parent.size()}, fresh);
  }
  CopyInto(fresh.distance, tree.distance);
  CopyInto(fresh.parent, tree.parent);
  return RepairOutcome{graph.node_count(), /*recomputed=*/true, growth.is_tree};
}

}  // namespace pathkeeper
