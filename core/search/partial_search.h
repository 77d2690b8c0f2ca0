#ifndef PATHKEEPER_CORE_SEARCH_PARTIAL_SEARCH_H_
#define PATHKEEPER_CORE_SEARCH_PARTIAL_SEARCH_H_

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/band_search.h"

namespace pathkeeper {

// A search that may stop early, with labels of its own that are not cleared between runs.
//
// Each run counts its labels from an origin below all labels of the runs before it, so what those
// left behind reads as "farther than anything". Only when the origins run out is the array filled.
class PartialSearch {
 public:
  // `graph` must have no negative weight, and outlive the run.
  void Start(const GraphView& graph, NodeIndex root);

  BandSearch& engine() { return engine_; }

  // Converts one of this run's labels to a distance.
  Weight DistanceOf(Weight label) const { return label < ceiling_ ? label - origin_ : kInfinity; }

  // The least found so far, or kInfinity. Final if at most Radius(); otherwise the node is at
  // least Radius() away.
  Weight distance(NodeIndex node) const { return DistanceOf(labels_[node]); }
  Weight Radius() const { return DistanceOf(engine_.Horizon()); }

  Weight origin() const { return origin_; }
  Weight ceiling() const { return ceiling_; }  // Labels from here on are not of this run.
  const Weight* labels() const { return labels_.data(); }
  const ArcId* parents() const { return parents_.data(); }  // Of reached nodes only.

 private:
  BandSearch engine_;
  LargeVector<Weight> labels_;
  LargeVector<ArcId> parents_;
  Weight origin_ = kInfinity;
  Weight ceiling_ = kInfinity;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_PARTIAL_SEARCH_H_
