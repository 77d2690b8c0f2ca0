#ifndef PATHKEEPER_CORE_RANKING_DETOUR_SEARCH_H_
#define PATHKEEPER_CORE_RANKING_DETOUR_SEARCH_H_

#include <cstddef>
#include <vector>

#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/node_map.h"
#include "pathkeeper/core/ranking/target_tree.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {

// Finds the lightest way to the target that avoids a prefix, given the tree of those that need not.
//
// It is A* with the tree's distances as estimates. A node is *clear* if its path in the tree avoids
// the prefix; its estimate is then exact, so the search ends at the first clear node, usually a few
// hops away. A prefix can also wall the target in, and A* would then visit all that lies outside,
// so a long search floods backwards from the target as well and ends when either side runs dry.
//
// Reusable, and not thread-safe.
class DetourSearch {
 public:
  struct Request {
    Hop first;  // After the prefix, and not in it.
    // The search gives up once it has done this much work and cannot match this weight.
    size_t patience;
    Weight rival;
  };

  struct Result {
    // The weight of the whole path if found, and otherwise a lower bound: kInfinity if there is no
    // path or the budget has ended.
    Weight weight = kInfinity;
    bool found = false;
    size_t work = 0;
  };

  // If there is a path, appends its hops to `detour`, from request.first up to the first clear
  // node.
  Result Run(Listing& listing, TargetTree& tree, const Trail& prefix, const Request& request,
             std::vector<Hop>& detour);

 private:
  struct Visit {
    Weight weight = kInfinity;
    ArcId arc = kNoArc;
    bool expanded = false;
    bool blocked = false;  // Known not to be clear.
    bool flooded = false;
  };

  bool IsClear(NodeIndex node);
  size_t Expand(NodeIndex node);
  bool Flood(size_t& work);
  void Trace(NodeIndex first, NodeIndex last, std::vector<Hop>& detour);

  Listing* listing_ = nullptr;
  const TargetTree* tree_ = nullptr;
  const Trail* prefix_ = nullptr;

  NodeMap<Visit> visits_;
  MinHeap<> open_;
  std::vector<NodeIndex> walked_;
  std::vector<NodeIndex> flood_;
  size_t flood_next_ = 0;
  bool connected_ = false;  // Whether the flood has met the search.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_DETOUR_SEARCH_H_
