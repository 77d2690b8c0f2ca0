#include "pathkeeper/core/routing/replacement.h"

#include <cstddef>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/routing/crossing_arcs.h"
#include "pathkeeper/core/routing/label_search.h"
#include "pathkeeper/core/routing/non_negative.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {
namespace {

// Whether two whole trees take less time than `searches` aimed ones of so many labels each.
bool TreesAreCheaper(const GraphView& graph, size_t searches, size_t labels) {
  return searches * labels > graph.node_count() / 2;
}

// Negative two-way links leave no potentials to aim by, so each detour takes a whole search.
absl::StatusOr<Replacements> SearchWithoutEachLink(const GraphView& graph, NodeIndex source,
                                                   NodeIndex target, Budget& budget) {
  PK_ASSIGN_OR_RETURN(PathAnswer intact, FindPath(graph, source, target, {}, budget));
  Replacements answer{.best = std::move(intact.path)};
  if (!answer.best.has_value()) return answer;
  for (const ArcId failed : answer.best->arcs) {
    const auto without_link = [&](NodeIndex, const Arc& arc) {
      return LinkOf(arc.id) == LinkOf(failed) ? kInfinity : arc.weight;
    };
    PK_ASSIGN_OR_RETURN(const Digraph rest, CopyGraph(graph, without_link, budget));
    PK_ASSIGN_OR_RETURN(PathAnswer detour, FindPath(rest.view(), source, target, {}, budget));
    const size_t length = detour.path.has_value() ? detour.path->arcs.size() : 0;
    if (!budget.Reserve(length * sizeof(ArcId))) return budget.status();
    answer.detours.push_back(std::move(detour.path));
  }
  return answer;
}

}  // namespace

absl::StatusOr<Replacements> FindReplacementPaths(const GraphView& graph, NodeIndex source,
                                                  NodeIndex target, DerivedCache* cache,
                                                  Budget& budget) {
  const absl::StatusOr<NonNegative> reweighted = NonNegative::Of(graph, source, cache, budget);
  if (IsNegativeTwoWayError(reweighted.status())) {
    return SearchWithoutEachLink(graph, source, target, budget);
  }
  PK_RETURN_IF_ERROR(reweighted.status());
  const NonNegative& weights = *reweighted;
  const GraphView view = weights.view();
  Replacements answer;
  PK_ASSIGN_OR_RETURN(answer.best, FindPathFromBothEnds(view, source, target, budget));
  if (!answer.best.has_value()) return answer;
  const std::vector<ArcId>& arcs = answer.best->arcs;

  std::optional<CrossingArcs> crossings;
  LabelSearch search(view, source, target, budget);
  answer.detours.resize(arcs.size());
  size_t labels = arcs.size();  // Of the last search, and at first the fewest that one can make.
  for (size_t i = 0; i < arcs.size(); ++i) {
    if (!crossings.has_value() && TreesAreCheaper(view, arcs.size() - i, labels)) {
      PK_ASSIGN_OR_RETURN(crossings, CrossingArcs::Find(view, *answer.best, budget));
    }
    if (crossings.has_value() && !crossings->MayHaveDetour(i)) continue;
    std::optional<Path>& detour = answer.detours[i];
    if (crossings.has_value()) detour = crossings->Detour(i);
    if (!detour.has_value()) {
      const auto survives = [&](const Arc& arc) { return LinkOf(arc.id) != LinkOf(arcs[i]); };
      PK_ASSIGN_OR_RETURN(LabelSearch::Result found, search.Find(source, {}, kInfinity, survives));
      labels = search.label_count();
      if (!found.arcs.has_value()) continue;
      detour = Path{found.totals.weight, *std::move(found.arcs)};
    }
    detour->weight += weights.Offset(source, target);
    const size_t length = detour->arcs.size();
    if (!budget.Spend(length) || !budget.Reserve(length * sizeof(ArcId))) return budget.status();
  }
  answer.best->weight += weights.Offset(source, target);
  return answer;
}

}  // namespace pathkeeper
