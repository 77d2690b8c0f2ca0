#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_CYCLE_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_CYCLE_H_

#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// FAILED_PRECONDITION, carrying the arcs of a negative cycle in their order of travel in the
// unreversed graph, so that a layer that knows the links' names can list them.
absl::Status NegativeCycleError(std::span<const ArcId> cycle);

// The arcs in such an error, or nothing for any other status.
std::optional<std::vector<ArcId>> NegativeCycleOf(const absl::Status& status);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_CYCLE_H_
