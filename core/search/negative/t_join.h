#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_T_JOIN_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_T_JOIN_H_

// Shortest simple paths where all links are two-way and some are negative.
//
// A *join* of some nodes is a set of links in which exactly they have odd degree. Without negative
// cycles, a lightest join of {s, t} is a shortest path plus cycles of weight zero. Toggling the
// negative links in and out turns that into a lightest join, by absolute weights, of s, t and the
// *terminals*: the nodes with an odd number of negative links. And that is a lightest perfect
// matching of those nodes by their distances (Edmonds and Johnson's T-joins).
//
// Every t is matched to s or to a terminal, so one matching for each terminal left out, and one
// search from all of them at once, serve all targets. With k terminals that makes k searches and k
// matchings of k points.

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {

// The sums inside a matching stay exact for a graph whose weights total this much in magnitude.
inline constexpr Weight kMaxMatchedMagnitude = Weight{1} << 53;

// A connected graph without loops.
struct JoinProblem {
  struct Link {
    NodeIndex source;
    NodeIndex target;
    Weight weight;
  };

  std::vector<Link> links;
  // By node: the weight that a path which starts there starts with. kInfinity where none may
  // start, which must not be everywhere.
  std::vector<Weight> entry_weights;
  NodeIndex only = kNoNode;  // If set, the one node to answer for, which takes two matchings.
};

class JoinPaths {
 public:
  // A NegativeCycleError, in the problem's own arc ids, if there is a negative cycle, and
  // RESOURCE_EXHAUSTED for more than 4,096 terminals. What it keeps is counted in `memory`.
  absl::Status Solve(JoinProblem problem, Budget& budget, Reservation& memory);

  Weight distance(NodeIndex node) const { return routes_[node].distance; }

  // The path from the node at which it starts.
  absl::StatusOr<std::vector<ArcId>> ArcsTo(NodeIndex node, Budget& budget) const;

  // The last of those arcs, or kNoArc if there is none. O(1) for most nodes.
  absl::StatusOr<ArcId> LastArc(NodeIndex node, Budget& budget) const;

 private:
  friend class JoinSolver;

  // A node's join is that of an *exit*, toggled along a path from the exit to the node.
  struct Route {
    Weight distance = kInfinity;
    ArcId parent = kNoArc;  // On that path.
    uint32_t exit = 0;
    bool on_join = false;  // Whether the exit's join touches the node.
  };

  // After the problem's come links from the origin, an extra node, to where paths may start.
  std::vector<JoinProblem::Link> links_;
  NodeIndex origin_ = kNoNode;
  LargeVector<Route> routes_;                  // By node.
  std::vector<std::vector<LinkIndex>> joins_;  // By exit: a join of it and the origin.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_T_JOIN_H_
