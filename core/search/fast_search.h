#ifndef PATHKEEPER_CORE_SEARCH_FAST_SEARCH_H_
#define PATHKEEPER_CORE_SEARCH_FAST_SEARCH_H_

// The default searches for non-negative weights. Each uses a workspace of the calling thread.

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// The algorithms that GrowTree chooses from, by the names that requests and replies have for them.
inline constexpr std::string_view kBandSearch = "band-search";
inline constexpr std::string_view kBreadthFirst = "breadth-first";
inline constexpr std::string_view kPapesRule = "ford-deque";

// Makes `tree` the shortest-path tree from `root`, in the memory it has if that fits. Fails only
// when the budget says so, and then leaves the tree meaningless.
absl::Status GrowTree(const GraphView& graph, NodeIndex root, Budget& budget,
                      ShortestPathTree& tree);

// The same, and returns the name of the algorithm that grew the tree.
absl::StatusOr<std::string_view> GrowTreeByFastest(const GraphView& graph, NodeIndex root,
                                                   Budget& budget, ShortestPathTree& tree);

// The same by the band search, whatever the shape of the graph.
absl::Status GrowTreeByBands(const GraphView& graph, NodeIndex root, Budget& budget,
                             ShortestPathTree& tree);

// A shortest path, or nothing if there is none. Its work is proportional to what it visits.
absl::StatusOr<std::optional<Path>> FindPathFromBothEnds(const GraphView& graph, NodeIndex source,
                                                         NodeIndex target, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_FAST_SEARCH_H_
