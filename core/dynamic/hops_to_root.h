#ifndef PATHKEEPER_CORE_DYNAMIC_HOPS_TO_ROOT_H_
#define PATHKEEPER_CORE_DYNAMIC_HOPS_TO_ROOT_H_

#include <vector>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/dynamic/next_hops.h"

namespace pathkeeper {

// Finds a node's own next hops toward the root of a tree in a reversed graph. They are its tight
// arcs, less those that can only come back to it over a cycle of weight zero.
class HopsToRoot {
 public:
  HopsToRoot(const TreeInGraph& in, Budget& budget) : in_(in), budget_(budget) {}

  // Appends the hops, unless the budget runs out.
  void Find(NodeIndex node, std::vector<NextHop>& hops);

 private:
  bool Follow(ArcId first, NodeIndex next, std::vector<NextHop>& hops);
  bool ReachesRootAvoidingPassed(NodeIndex router);

  const TreeInGraph& in_;
  Budget& budget_;
  std::vector<NodeIndex> passed_;     // The node, and the LANs crossed since.
  std::vector<NodeIndex> exhausted_;  // LANs that another way across would get no more from.
  std::vector<NodeIndex> stack_;
  absl::flat_hash_set<NodeIndex> seen_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_HOPS_TO_ROOT_H_
