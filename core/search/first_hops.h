#ifndef PATHKEEPER_CORE_SEARCH_FIRST_HOPS_H_
#define PATHKEEPER_CORE_SEARCH_FIRST_HOPS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/matrix.h"

namespace pathkeeper {

// Turns the distances from one root into cells of a matrix, by a breadth-first search over the arcs
// that are on shortest paths. It thus picks, of those paths, one with the fewest arcs: the next
// router is then nearer in arcs if not in weight, which is what keeps next hops from looping.
//
// In a reversed view the root is the target and the cells are a column. Reusable, not thread-safe.
class FirstHops {
 public:
  // A cell is made for each of `ends`. All arguments must outlive this.
  FirstHops(const GraphView& graph, std::span<const NodeIndex> ends,
            std::span<const uint8_t> is_lan);

  // Follows these lists instead of the graph's. They must have every arc on a shortest path.
  void UseLists(const ArcRange* ranges, const Arc* arcs) {
    ranges_ = ranges;
    arcs_ = arcs;
  }

  // `distance` is by node. Returns false if the budget says to stop.
  [[nodiscard]] bool Fill(NodeIndex root, const Weight* distance, Budget& budget,
                          std::span<MatrixCell> cells);

 private:
  struct Hop {
    ArcId first_arc = kNoArc;
    NodeIndex router = kNoNode;
  };

  Hop Extend(NodeIndex root, NodeIndex node, const Arc& arc) const;
  bool IsLan(NodeIndex node) const { return !is_lan_.empty() && is_lan_[node] != 0; }

  const GraphView graph_;
  const std::span<const NodeIndex> ends_;
  const std::span<const uint8_t> is_lan_;
  const ArcRange* ranges_;
  const Arc* arcs_;
  LargeVector<uint8_t> is_end_;
  std::vector<NodeIndex> distinct_ends_;
  LargeVector<Hop> hops_;  // By node. Set for those in queue_.
  LargeVector<NodeIndex> queue_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_FIRST_HOPS_H_
