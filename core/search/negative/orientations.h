#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_ORIENTATIONS_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_ORIENTATIONS_H_

#include <cstddef>
#include <memory>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/negative/reach.h"
#include "pathkeeper/core/search/negative/simple_paths.h"

namespace pathkeeper {

inline constexpr size_t kMaxOrientedLinks = 16;

// Shortest simple paths with k <= kMaxOrientedLinks negative two-way links. A path or cycle uses
// each in one direction at most, so it survives in one of the 2^k ways to make them one-way
// (Arkin's observation, in Lee and Wakabayashi, "Caminhos mínimos em grafos mistos").
//
// The orientations are tried on a table of the distances between those links' ends, and only the
// ones that are best for some end are searched in full: O(k 2^k) and at most 4 k + 2 searches.
// `target` is a reached node, or kNoNode.
absl::StatusOr<std::unique_ptr<SimplePaths>> TryOrientations(const GraphView& graph,
                                                             const Reach& reach, NodeIndex target,
                                                             Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_ORIENTATIONS_H_
