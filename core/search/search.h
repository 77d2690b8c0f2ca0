#ifndef PATHKEEPER_CORE_SEARCH_SEARCH_H_
#define PATHKEEPER_CORE_SEARCH_SEARCH_H_

// One-shot shortest paths by any algorithm, on any weights.
//
// A name that is not an algorithm's is INVALID_ARGUMENT. An algorithm that does not apply to the
// graph is FAILED_PRECONDITION, with the reason and the name of one that does. A negative cycle
// that the search reaches is a NegativeCycleError.

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/derived_cache.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

inline constexpr std::string_view kAutoAlgorithm = "auto";

struct SearchOptions {
  std::string_view algorithm = kAutoAlgorithm;
  // Check the answer against its certificate; INTERNAL if it fails. There is none if the search
  // reaches a negative two-way link, and the query is then refused.
  bool verify = false;
  DerivedCache* cache = nullptr;  // Of this graph, in either direction. Optional.
};

struct TreeAnswer {
  ShortestPathTree tree;
  std::string_view algorithm;  // The one that ran. Never "auto".
  // False when negative two-way links make the last arcs of the shortest paths something other
  // than a tree. Distances and last arcs are still right, but following parents means nothing.
  bool is_tree = true;
  bool verified = false;  // Whether it was checked against its certificate.
};

struct PathAnswer {
  std::optional<Path> path;  // Nothing if the target is unreachable.
  std::string_view algorithm;
  bool verified = false;
};

// `graph` may be reversed.
absl::StatusOr<TreeAnswer> FindTree(const GraphView& graph, NodeIndex root,
                                    const SearchOptions& options, Budget& budget);

// `graph` must not be reversed.
absl::StatusOr<PathAnswer> FindPath(const GraphView& graph, NodeIndex source, NodeIndex target,
                                    const SearchOptions& options, Budget& budget);

// The names that FindTree and FindPath take, "auto" first.
std::vector<std::string_view> TreeAlgorithmNames();
std::vector<std::string_view> PathAlgorithmNames();

// INVALID_ARGUMENT for a name that is not among `names`, the algorithms for `job` ("a tree").
absl::Status UnknownAlgorithmError(std::string_view name, std::string_view job,
                                   std::span<const std::string_view> names);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_SEARCH_H_
