#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_SIMPLE_PATHS_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_SIMPLE_PATHS_H_

#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// Shortest simple paths from one root over negative two-way links. The start of such a path need
// not be a shortest path itself, so parents cannot spell them out.
//
// The graph and the budget of the search must outlive it. If the search had a target, it answers
// only for that node, and `ends` has no last arcs.
class SimplePaths {
 public:
  SimplePaths() = default;
  SimplePaths(const SimplePaths&) = delete;
  SimplePaths& operator=(const SimplePaths&) = delete;
  virtual ~SimplePaths() = default;

  // The weight and the last arc of the path to each node.
  const ShortestPathTree& ends() const { return ends_; }

  // The arcs of the path to a reached node, from the root on. Fails only if the budget says so.
  virtual absl::StatusOr<std::vector<ArcId>> ArcsTo(NodeIndex node) const = 0;

 protected:
  ShortestPathTree ends_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_SIMPLE_PATHS_H_
