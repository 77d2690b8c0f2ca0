#ifndef PATHKEEPER_CORE_COMPAT_HOPS_TO_ROOT_H_
#define PATHKEEPER_CORE_COMPAT_HOPS_TO_ROOT_H_

#include <optional>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/dynamic/next_hops.h"

namespace pathkeeper {

// Finds a node's own next hops toward the root of a tree in a reversed graph. NextHops now does
// that for all nodes at once.
class HopsToRoot {
 public:
  HopsToRoot(const TreeInGraph& in, Budget& budget) : in_(in), budget_(budget) {}

  // Appends the hops, unless the budget runs out.
  void Find(NodeIndex node, std::vector<NextHop>& hops) {
    if (!all_.has_value() && !all_.emplace().Compute(in_, budget_).ok()) all_.reset();
    if (all_.has_value()) hops.insert(hops.end(), all_->Of(node).begin(), all_->Of(node).end());
  }

 private:
  const TreeInGraph& in_;
  Budget& budget_;
  std::optional<NextHops> all_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_COMPAT_HOPS_TO_ROOT_H_
