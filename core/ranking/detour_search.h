#ifndef PATHKEEPER_CORE_RANKING_DETOUR_SEARCH_H_
#define PATHKEEPER_CORE_RANKING_DETOUR_SEARCH_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/node_map.h"
#include "pathkeeper/core/ranking/sidetracks.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {

// Finds the lightest way to the target that avoids a prefix, given the tree of those that need not.
//
// It is A* with the tree's distances as estimates, so following the tree costs nothing and a
// sidetrack costs its loss. A node is *clear* if its path in the tree avoids the prefix; the search
// ends at the first clear node, usually a few hops away. A prefix can also wall the target in, and
// A* would then visit all that lies outside, so a long search floods backwards from the target as
// well and ends when either side runs dry.
//
// Reusable, and not thread-safe.
class DetourSearch {
 public:
  struct Request {
    Hop first;     // After the prefix, and not in it.
    Weight limit;  // Only lighter paths count.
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

  // If there is a path, appends to `detour` its hops after the prefix, up to the first clear node.
  Result Run(Listing& listing, Sidetracks& sidetracks, const Trail& prefix, const Request& request,
             std::vector<Hop>& detour);

 private:
  struct Marks {
    bool visited = false;  // And so not clear.
    bool flooded = false;
  };

  // A hop, and the index of the visit before it. Visit 0 is the end of the prefix.
  struct Visit {
    Hop hop;
    uint32_t before;
  };

  struct Turn {
    SidetrackId sidetrack;
    uint32_t visit;  // Of its tail.
  };

  bool IsClosed(NodeIndex node) { return prefix_->Contains(node) || marks_[node].visited; }
  void Start(const Listing& listing, Sidetracks& sidetracks, const Trail& prefix, Weight limit);
  void Offer(Weight weight, const Turn& turn);
  bool IsClear(JunctionId junction);
  void VisitUpToPrefix(JunctionId junction, Visit visit);
  void Trace(const Visit& last, std::vector<Hop>& detour) const;
  bool Flood(const Listing& listing);

  Sidetracks* sidetracks_ = nullptr;
  const Trail* prefix_ = nullptr;
  Weight limit_ = 0;

  NodeMap<Marks> marks_;
  LargeVector<Visit> visits_;
  MinHeap<Turn> turns_;
  LargeVector<NodeIndex> flood_;
  size_t flood_next_ = 0;
  size_t flood_work_ = 0;
  bool connected_ = false;  // Whether the flood has met the search.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_DETOUR_SEARCH_H_
