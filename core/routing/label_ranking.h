#ifndef PATHKEEPER_CORE_ROUTING_LABEL_RANKING_H_
#define PATHKEEPER_CORE_ROUTING_LABEL_RANKING_H_

#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/ranking_query.h"
#include "pathkeeper/core/routing/label_search.h"

namespace pathkeeper {

// Lists the k best simple paths that `search`, which runs on `graph`, admits.
//
// Yen's method in Lawler's form: each path that is listed splits what remains of its class by where
// a path first leaves it. A class is searched only when its lower bound comes to the front, and
// only a little beyond the next class's bound, so one without a good path costs little.
//
// Requires that source and target differ or that k is 1, and likewise a single leg or k = 1.
absl::Status RankByLabels(const GraphView& graph, const RankingQuery& query, LabelSearch& search,
                          Budget& budget, PathSink sink);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_LABEL_RANKING_H_
