#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_MIXED_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_MIXED_H_

// Shortest simple paths with negative weights, on one-way and two-way links alike (Lee and
// Wakabayashi, "Caminhos mínimos em grafos mistos"). The first of these rules that fits the part of
// the graph that the root reaches is used:
//
//  1. No two-way link is negative: Bellman-Ford, or with a cache Dijkstra on reduced weights.
//  2. There is no cycle: CamMin (cam_min.h).
//  3. No one-way link lies on a cycle: CamMin, with matchings inside the components (t_join.h).
//  4. Few two-way links are negative: each of their orientations (orientations.h).
//  5. The problem is NP-hard, and is refused with a NegativeTwoWayError.

#include <memory>
#include <optional>

#include "absl/status/statusor.h"

#include "pathkeeper/core/search/negative/reach.h"
#include "pathkeeper/core/search/negative/simple_paths.h"
#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {

absl::StatusOr<TreeAnswer> MixedTree(const SearchRequest& request, Budget& budget);
absl::StatusOr<std::optional<Path>> MixedPath(const SearchRequest& request, Budget& budget);

// Rules 2 to 5. `target` may be kNoNode.
absl::StatusOr<std::unique_ptr<SimplePaths>> FindSimplePaths(const GraphView& graph,
                                                             const Reach& reach, NodeIndex target,
                                                             Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_MIXED_H_
