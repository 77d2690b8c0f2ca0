#ifndef PATHKEEPER_CORE_ROUTING_REPLACEMENT_H_
#define PATHKEEPER_CORE_ROUTING_REPLACEMENT_H_

#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/derived_cache.h"

namespace pathkeeper {

inline constexpr std::string_view kReplacementAlgorithm = "replacement-paths";

struct Replacements {
  std::optional<Path> best;  // Nothing if the target is unreachable.
  // For each arc of `best`, in order, the best path without its link, or nothing if there is none.
  std::vector<std::optional<Path>> detours;
};

// Negative weights are served or refused as by FindPath. `graph` must not be reversed, and `cache`
// may be null.
absl::StatusOr<Replacements> FindReplacementPaths(const GraphView& graph, NodeIndex source,
                                                  NodeIndex target, DerivedCache* cache,
                                                  Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_REPLACEMENT_H_
