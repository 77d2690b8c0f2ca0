#ifndef PATHKEEPER_CORE_SEARCH_MATRIX_H_
#define PATHKEEPER_CORE_SEARCH_MATRIX_H_

// Distances and next hops between many sources and many targets.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {

struct MatrixQuery {
  // In any order. A node may be listed twice.
  std::span<const NodeIndex> sources;
  std::span<const NodeIndex> targets;
  // By node: whether it is a LAN pseudonode. Empty if none is.
  std::span<const uint8_t> is_lan;
};

struct MatrixOptions {
  std::string_view algorithm = kAutoAlgorithm;
  DerivedCache* cache = nullptr;  // Of this graph. Optional.
  Executor* executor = nullptr;   // Null for the caller's thread alone.
  // If set, receives the name of the algorithm that runs, before the sink's first call.
  std::string_view* chosen = nullptr;
};

// One pair. There is no first arc or next router from a node to itself, or to one out of reach.
struct MatrixCell {
  Weight distance = kInfinity;  // Like any path's weight, it includes the source's toll.
  ArcId first_arc = kNoArc;
  // The first node after the source that is no LAN, or else the target.
  NodeIndex next_router = kNoNode;

  friend bool operator==(const MatrixCell&, const MatrixCell&) = default;
};

struct MatrixRow {
  size_t index = 0;                   // In MatrixQuery::sources.
  std::span<const MatrixCell> cells;  // One for each target. Valid during the sink's call.
  // Whether packets can be forwarded by these next hops. Each starts a shortest path with the
  // fewest arcs, so following them from router to router never loops, even over cycles of weight
  // zero. False if the source reaches a negative two-way link: each still starts a shortest path,
  // but the next router's own may lead back over that link.
  bool hop_by_hop = true;
};

// Returns whether to go on.
using MatrixSink = absl::FunctionRef<bool(const MatrixRow&)>;

// Gives `sink` one row for each source, in order and on the caller's thread. Stopping early is not
// an error. `graph` must not be reversed.
//
// Errors are those of search.h, and the rows delivered before one are right.
absl::Status FindMatrix(const GraphView& graph, const MatrixQuery& query,
                        const MatrixOptions& options, Budget& budget, MatrixSink sink);

// The names that MatrixOptions::algorithm takes, "auto" first.
std::vector<std::string_view> MatrixAlgorithmNames();

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_MATRIX_H_
