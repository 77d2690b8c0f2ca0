#include "pathkeeper/core/search/partial_search.h"

#include <algorithm>

namespace pathkeeper {

void PartialSearch::Start(const GraphView& graph, NodeIndex root) {
  if (labels_.size() < graph.node_count()) {
    labels_.resize(graph.node_count(), kInfinity);
    parents_.resize(graph.node_count());
  }
  // A label is always the weight of a simple path, which reweighting may have tripled.
  const Weight span = 1 + static_cast<Weight>(std::min<absl::int128>(
                              graph.summary().total_magnitude, 3 * kMaxPathWeight));
  if (origin_ < span) {
    std::fill(labels_.begin(), labels_.end(), kInfinity);
    origin_ = kInfinity;
  }
  ceiling_ = origin_;
  origin_ -= span;
  engine_.Start(graph, root, {labels_.data(), parents_.data(), origin_, ceiling_});
}

}  // namespace pathkeeper
