#ifndef PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_FORK_SEARCH_H_
#define PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_FORK_SEARCH_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "pathkeeper/core/dynamic/zero_cycles/ancestry.h"

namespace pathkeeper {

// Looks for two paths from one node that share no other, each with rules of its own.
//
// The problem is NP-hard in a directed graph (Fortune, Hopcroft and Wyllie). The search first bars
// each path from the nodes that the other cannot avoid, which settles nearly all cases in a few
// passes. If the paths still meet, it bars the meeting node to one of them and then to the other.
// Reusable.
class ForkSearch {
 public:
  struct Leg {
    GraphView graph;
    NodeTest may_enter;
    NodeTest is_goal;
  };

  // False if there are no such paths, or if the budget ends.
  bool Find(NodeIndex start, const std::array<Leg, 2>& legs, Budget& budget);

  // After a success, the nodes of that leg's path, from the start to the goal.
  const Ancestry& path(size_t leg) const { return paths_[leg]; }

 private:
  enum class Outcome { kApart, kMeeting, kImpossible };

  Outcome RouteBoth();
  bool Route(size_t leg, bool avoid_other);
  bool BarUnavoidableNodes(size_t leg);
  bool MayEnter(size_t leg, NodeIndex node) const;
  void Bar(size_t leg, NodeIndex node);
  void LiftBars(size_t kept);

  NodeIndex start_ = kNoNode;
  const std::array<Leg, 2>* legs_ = nullptr;
  Budget* budget_ = nullptr;
  std::array<Ancestry, 2> paths_;
  Ancestry reached_;
  LargeVector<NodeIndex> traced_;
  LargeVector<std::array<bool, 2>> barred_;         // By node, then leg.
  LargeVector<std::pair<NodeIndex, size_t>> bars_;  // The same, in the order they were set.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_ZERO_CYCLES_FORK_SEARCH_H_
