#ifndef PATHKEEPER_CORE_ROUTING_CROSSING_ARCS_H_
#define PATHKEEPER_CORE_ROUTING_CROSSING_ARCS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// Most of the detours round the links of a shortest path, from just two trees (Hershberger and
// Suri, "Vickrey prices and shortest paths").
//
// Taking a link of the path out of the source's tree splits the nodes in two, and every detour has
// an arc that crosses over. The lightest route that follows the source's tree to such an arc and
// the target's tree from there bounds them all. It is the answer unless the target's tree leads it
// back over the link, which one-way links and asymmetric weights can cause.
class CrossingArcs {
 public:
  // Requires non-negative weights, and a shortest path with at least one arc.
  // O(nodes + arcs log arcs).
  static absl::StatusOr<CrossingArcs> Find(const GraphView& graph, const Path& best,
                                           Budget& budget);

  // Whether some detour avoids the link of the path's arc number `position`, as far as is known.
  bool MayHaveDetour(size_t position) const { return lightest_[position] != kNoArc; }

  // The best such detour, or nothing if it takes a search. Requires MayHaveDetour.
  std::optional<Path> Detour(size_t position) const;

 private:
  // A tree that contains the path, and for each node how far along the path, counted from the
  // tree's root, its branch forks off.
  struct Side {
    ShortestPathTree tree;
    LargeVector<uint32_t> fork;
  };

  explicit CrossingArcs(const GraphView& graph) : graph_(graph) {}

  static absl::StatusOr<Side> GrowSide(const GraphView& graph, const std::vector<ArcId>& path,
                                       Budget& budget);
  absl::Status ChooseLightest(const Path& best, Budget& budget);

  GraphView graph_;
  Side from_source_;
  Side to_target_;
  std::vector<ArcId> lightest_;  // By position.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_CROSSING_ARCS_H_
