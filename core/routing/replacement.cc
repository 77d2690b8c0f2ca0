#include "pathkeeper/core/routing/replacement.h"

#include <utility>

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/routing/label_search.h"
#include "pathkeeper/core/routing/non_negative.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {

// One search from the target aims all the detours' searches, so each visits only the nodes that lie
// on a route no heavier than its detour.
absl::StatusOr<Replacements> FindReplacementPaths(const GraphView& graph, NodeIndex source,
                                                  NodeIndex target, DerivedCache* cache,
                                                  Budget& budget) {
  PK_ASSIGN_OR_RETURN(const NonNegative weights, NonNegative::Of(graph, source, cache, budget));
  const Weight offset = weights.Offset(source, target);
  Replacements answer;
  PK_ASSIGN_OR_RETURN(answer.best, FindPathFromBothEnds(weights.view(), source, target, budget));
  if (!answer.best.has_value()) return answer;
  answer.best->weight += offset;

  LabelSearch search(weights.view(), source, target, budget);
  for (const ArcId failed : answer.best->arcs) {
    const auto survives = [&](const Arc& arc) { return LinkOf(arc.id) != LinkOf(failed); };
    PK_ASSIGN_OR_RETURN(LabelSearch::Result found, search.Find(source, {}, kInfinity, survives));
    std::optional<Path>& detour = answer.detours.emplace_back();
    if (!found.arcs.has_value()) continue;
    if (!budget.Reserve(found.arcs->size() * sizeof(ArcId))) return budget.status();
    detour = Path{found.totals.weight + offset, *std::move(found.arcs)};
  }
  return answer;
}

}  // namespace pathkeeper
