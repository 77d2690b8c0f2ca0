#include "pathkeeper/core/search/negative/mixed.h"

#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/bellman_ford.h"
#include "pathkeeper/core/search/negative/cam_min.h"
#include "pathkeeper/core/search/negative/layers.h"
#include "pathkeeper/core/search/negative/orientations.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/core/search/negative/t_join.h"

namespace pathkeeper {
namespace {

// Reweighting pays only if there is a cache to keep it for later queries.
absl::StatusOr<std::optional<Reweighted>> SharedReweighting(const SearchRequest& request,
                                                            Budget& budget) {
  if (request.cache == nullptr || !request.graph.has_negative_arcs()) return std::nullopt;
  return ReweightAll(request.graph, *request.cache, budget);
}

}  // namespace

absl::StatusOr<TreeAnswer> MixedTree(const SearchRequest& request, Budget& budget) {
  const GraphView& graph = request.graph;
  PK_ASSIGN_OR_RETURN(const auto reweighted, SharedReweighting(request, budget));
  if (reweighted.has_value()) {
    TreeAnswer answer;
    PK_RETURN_IF_ERROR(GrowReweightedTree(graph, *reweighted, request.root, budget, answer.tree));
    return answer;
  }

  PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(graph, request.root, budget));
  if (reach.negative_links.empty()) {
    PK_ASSIGN_OR_RETURN(ShortestPathTree tree, BellmanFordTree(graph, request.root, budget));
    return TreeAnswer{.tree = std::move(tree)};
  }
  PK_ASSIGN_OR_RETURN(const auto paths, FindSimplePaths(graph, reach, kNoNode, budget));
  PK_ASSIGN_OR_RETURN(const bool is_tree, ParentsSpellPaths(graph, paths->ends(), budget));
  return TreeAnswer{.tree = paths->ends(), .is_tree = is_tree};
}

absl::StatusOr<std::optional<Path>> MixedPath(const SearchRequest& request, Budget& budget) {
  const auto& [graph, source, target, cache] = request;
  PK_ASSIGN_OR_RETURN(const auto reweighted, SharedReweighting(request, budget));
  if (reweighted.has_value()) {
    PK_ASSIGN_OR_RETURN(std::optional<Path> path,
                        FindPathFromBothEnds(reweighted->graph.view(), source, target, budget));
    if (path.has_value()) path->weight = reweighted->TrueWeight(path->weight, source, target);
    return path;
  }

  PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(graph, source, budget));
  if (reach.negative_links.empty()) {
    PK_ASSIGN_OR_RETURN(const ShortestPathTree tree, BellmanFordTree(graph, source, budget));
    return TreePath(graph, tree, target);
  }
  // Even an unreachable target needs the search, for the negative cycles that it finds.
  const bool reached = reach.contains[target] != 0;
  PK_ASSIGN_OR_RETURN(const auto paths,
                      FindSimplePaths(graph, reach, reached ? target : source, budget));
  if (!reached) return std::nullopt;
  Path path{.weight = paths->ends().distance[target]};
  PK_ASSIGN_OR_RETURN(path.arcs, paths->ArcsTo(target));
  return path;
}

absl::StatusOr<std::unique_ptr<SimplePaths>> FindSimplePaths(const GraphView& graph,
                                                             const Reach& reach, NodeIndex target,
                                                             Budget& budget) {
  PK_ASSIGN_OR_RETURN(std::optional<Layers> layers, FindLayers(graph, reach, budget));
  const bool fits_matching = graph.summary().total_magnitude <= kMaxMatchedMagnitude;
  if (layers.has_value() && (layers->all_trees || fits_matching)) {
    return CamMin(graph, *std::move(layers), target, budget);
  }
  if (reach.negative_links.size() <= kMaxOrientedLinks) {
    return TryOrientations(graph, reach, target, budget);
  }
  const char* const obstacle =
      layers.has_value()
          ? "costs too large for the matching that they need to stay exact; scale the costs down"
          : "a cycle through a one-way link or one whose directions differ in cost, which makes "
            "shortest paths NP-hard; break such cycles";
  return NegativeTwoWayError(
      absl::StrCat("the search reaches ", reach.negative_links.size(),
                   " negative two-way links and ", obstacle, ", or leave at most ",
                   kMaxOrientedLinks, " such links by making the others one-way"),
      reach.negative_links);
}

}  // namespace pathkeeper
