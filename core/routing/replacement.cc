#include "pathkeeper/core/routing/replacement.h"

#include <cstddef>
#include <utility>

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/routing/crossing_arcs.h"
#include "pathkeeper/core/routing/label_search.h"
#include "pathkeeper/core/routing/non_negative.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

// Whether two whole trees take less time than `searches` aimed ones of so many labels each.
bool TreesAreCheaper(const GraphView& graph, size_t searches, size_t labels) {
  return searches * labels > graph.node_count() / 2;
}

}  // namespace

absl::StatusOr<Replacements> FindReplacementPaths(const GraphView& graph, NodeIndex source,
                                                  NodeIndex target, DerivedCache* cache,
                                                  Budget& budget) {
  PK_ASSIGN_OR_RETURN(const NonNegative weights, NonNegative::Of(graph, source, cache, budget));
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
