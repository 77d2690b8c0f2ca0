#ifndef PATHKEEPER_CORE_RANKING_RANKING_QUERY_H_
#define PATHKEEPER_CORE_RANKING_RANKING_QUERY_H_

#include <cstddef>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// What every algorithm that lists paths or walks is asked.
struct RankingQuery {
  NodeIndex source = kNoNode;
  NodeIndex target = kNoNode;
  size_t k = 1;                   // List at most this many,
  Weight max_weight = kInfinity;  // and none heavier than this.
  bool weights_only = false;      // The caller will not read the arcs, which may be left out.
  // The tree from `target` in the reversed graph, if the caller has it. It saves a search.
  const ShortestPathTree* to_target = nullptr;
};

// Receives each path, lightest first, and returns whether it wants another. The path is valid only
// during the call. A sink must not start another search on its thread.
using PathSink = absl::FunctionRef<bool(const Path&)>;

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_RANKING_QUERY_H_
