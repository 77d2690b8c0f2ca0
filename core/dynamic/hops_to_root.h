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
  explicit HopsToRoot(const TreeInGraph& in) : in_(in) {}

  // Appends the hops, and returns the work done in Budget steps.
  size_t Find(NodeIndex node, std::vector<NextHop>& hops);

 private:
  void CrossLans(NodeIndex node, const Arc& first, std::vector<NextHop>& hops);
  bool ReachesRootAvoiding(NodeIndex router, NodeIndex node, NodeIndex lan);

  const TreeInGraph& in_;
  size_t work_ = 0;
  std::vector<NodeIndex> lans_;
  std::vector<NodeIndex> stack_;
  absl::flat_hash_set<NodeIndex> seen_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_HOPS_TO_ROOT_H_
