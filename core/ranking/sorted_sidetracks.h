#ifndef PATHKEEPER_CORE_RANKING_SORTED_SIDETRACKS_H_
#define PATHKEEPER_CORE_RANKING_SORTED_SIDETRACKS_H_

#include <cstdint>
#include <vector>

#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/node_map.h"
#include "pathkeeper/core/ranking/target_tree.h"

namespace pathkeeper {

// The arcs by which each node can leave the tree to the target for a settled node, sorted when they
// are first asked for. A thread can have one at a time, and the tree must not grow meanwhile.
class SortedSidetracks {
 public:
  struct Entry {
    bool is_end() const { return arc == kNoArc; }

    Weight loss = kInfinity;  // What taking it adds to the tree's path: its reduced weight.
    NodeIndex head = kNoNode;
    ArcId arc = kNoArc;
  };

  SortedSidetracks(const Listing& listing, const TargetTree& tree);

  // The index of the first sidetrack of a settled node. The others follow, up to an is_end().
  uint32_t FirstOf(NodeIndex node);

  Entry operator[](uint32_t index) const { return entries_[index]; }

 private:
  const Listing& listing_;
  const TargetTree& tree_;
  NodeMap<uint32_t>& firsts_;  // One more than the index, once sorted.
  std::vector<Entry> entries_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_SORTED_SIDETRACKS_H_
