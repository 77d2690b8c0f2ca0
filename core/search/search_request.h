#ifndef PATHKEEPER_CORE_SEARCH_SEARCH_REQUEST_H_
#define PATHKEEPER_CORE_SEARCH_SEARCH_REQUEST_H_

// What the algorithms in the table of search.cc have in common.

#include <memory>
#include <utility>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {

struct SearchRequest {
  const GraphView& graph;
  NodeIndex root;
  // If set, an algorithm may stop early, with a tree that is right only on the way to this node.
  NodeIndex target = kNoNode;
  DerivedCache* cache = nullptr;
};

// The T in `cache`, which may be null, or else the one that `derive` makes, which is then kept.
template <typename T>
absl::StatusOr<std::shared_ptr<const T>> FindOrDerive(DerivedCache* cache,
                                                      absl::StatusOr<T> (*derive)(const GraphView&,
                                                                                  Budget&),
                                                      const GraphView& graph, Budget& budget) {
  if (cache != nullptr)
    return cache->FindOrDerive<T>([&] { return derive(graph, budget); }, budget);
  PK_ASSIGN_OR_RETURN(T value, derive(graph, budget));
  return std::make_shared<const T>(std::move(value));
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_SEARCH_REQUEST_H_
