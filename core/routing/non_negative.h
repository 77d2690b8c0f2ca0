#ifndef PATHKEEPER_CORE_ROUTING_NON_NEGATIVE_H_
#define PATHKEEPER_CORE_ROUTING_NON_NEGATIVE_H_

#include <optional>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/negative/reweight.h"

namespace pathkeeper {

// A graph without negative weights in which the routes from one source rank as they do in another:
// that graph itself if it qualifies, and otherwise its reweighting.
class NonNegative {
 public:
  // Fails as Reweight does.
  static absl::StatusOr<NonNegative> Of(const GraphView& graph, NodeIndex source,
                                        DerivedCache* cache, Budget& budget) {
    NonNegative result(graph);
    if (graph.has_negative_arcs()) {
      PK_ASSIGN_OR_RETURN(result.reweighted_, Reweight(graph, source, cache, budget));
    }
    return result;
  }

  // Valid until this object moves.
  GraphView view() const { return reweighted_ ? reweighted_->graph.view() : original_; }

  // What to add to the weight in view() of a route between these nodes to get its true weight.
  Weight Offset(NodeIndex from, NodeIndex to) const {
    return reweighted_ ? reweighted_->TrueWeight(0, from, to) : 0;
  }

  // Whether view() lacks some route from the source back to itself.
  bool lost_way_back() const { return reweighted_ && reweighted_->lost_way_back; }

 private:
  explicit NonNegative(const GraphView& graph) : original_(graph) {}

  GraphView original_;
  std::optional<Reweighted> reweighted_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_NON_NEGATIVE_H_
