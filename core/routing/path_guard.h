#ifndef PATHKEEPER_CORE_ROUTING_PATH_GUARD_H_
#define PATHKEEPER_CORE_ROUTING_PATH_GUARD_H_

#include <array>
#include <bitset>
#include <cstddef>
#include <span>
#include <vector>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/ranking/ranking_query.h"
#include "pathkeeper/core/routing/constraints.h"
#include "pathkeeper/core/routing/distance_floor.h"

namespace pathkeeper {

// What became of each metric of a query between two revisions. Null means nothing. An arc that is
// open before and after must have kept its ends.
struct MetricDeltas {
  const GraphDelta* graph = nullptr;
  std::array<const GraphDelta*, Constraints::kMaxBounds> bounds{};  // As in Constraints::bounds.
  const GraphDelta* tie_break = nullptr;
};

// Tells, without running it again, that a change leaves the answer to one query of
// FindConstrainedPaths right:
//
//   if (guard.MayChange(graph, constraints, deltas, budget)) {
//     paths = ...;  // Run the query.
//     guard.Keep(graph, query, constraints, paths, budget);
//   }
//
// A rise matters only on an arc of the answer. A fall matters only if lower bounds on the distances
// to and from its arc leave room for a route that is light enough and within the bounds. While any
// weight is negative there are no such lower bounds, and every fall matters.
//
// A new path that only ties with the last one of the answer changes nothing, so answers do not
// flap. The guard holds no view, and 16 bytes a node for each leg in the graph and in each bounded
// metric. Not thread-safe.
class PathGuard {
 public:
  // Guards `answer`, the complete result of the query on `graph`. Since the last Forget, the query
  // must be the same, and MayChange must have seen every change. A budget that runs out only makes
  // the guard more cautious.
  void Keep(const GraphView& graph, const RankingQuery& query, const Constraints& constraints,
            std::span<const Path> answer, Budget& budget);

  // Makes the guard as new. Call it if the query failed, a change was missed, or units changed.
  void Forget();

  // False only if the answer is still right. The views are those after the change. Once true, it is
  // true until the next Keep, as it is for a new guard.
  bool MayChange(const GraphView& graph, const Constraints& constraints, const MetricDeltas& deltas,
                 Budget& budget);

  size_t MemoryUsage() const;

 private:
  // What is known of one leg in one metric.
  struct LegFloors {
    DistanceFloor from_start;
    DistanceFloor to_end;
  };

  size_t leg_count() const { return stops_.size() - 1; }

  void ComputeFloors(const GraphView& graph, const Constraints& constraints, Budget& budget);
  void Follow(size_t metric, const GraphView& view, const GraphDelta* delta, Budget& budget);
  Weight LeastVia(size_t metric, NodeIndex tail, Weight weight, NodeIndex head) const;
  bool HasRoomVia(const GraphView& graph, const Constraints& constraints, NodeIndex tail, ArcId arc,
                  NodeIndex head) const;
  void Examine(const GraphView& graph, const Constraints& constraints, const GraphView& metric,
               const GraphDelta* delta);

  enum class Verdict { kRight, kMayBeBeaten, kTouched };
  Verdict verdict_ = Verdict::kTouched;
  bool floors_are_loose_ = false;  // Whether something has risen since they were computed.
  Weight limit_ = 0;               // The most that a path may weigh to enter the answer.
  // A bit for each arc of the answer, by its id modulo the size. Among thousands of guards, a look
  // into arcs_ is a cache miss, which this spares most changes.
  std::bitset<256> arc_filter_;
  std::vector<NodeIndex> stops_;
  std::vector<ArcId> arcs_;       // Of the answer, ascending.
  std::vector<NodeIndex> nodes_;  // Of the answer, and the stops, ascending.
  // By metric, then leg. Metric 0 is the graph's, and 1 + i that of bound i. Empty if unknown.
  std::vector<LegFloors> floors_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_PATH_GUARD_H_
