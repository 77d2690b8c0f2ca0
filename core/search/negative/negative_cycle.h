#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_NEGATIVE_CYCLE_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_NEGATIVE_CYCLE_H_

// Errors that concern particular links. They carry the links' indices, so that a layer that knows
// the links' names can list them.

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// FAILED_PRECONDITION, carrying the arcs of a negative cycle in their order of travel in the
// unreversed graph.
absl::Status NegativeCycleError(std::span<const ArcId> cycle);

// The same for arcs in their order of travel in `graph`, which may be reversed.
absl::Status NegativeCycleError(const GraphView& graph, std::vector<ArcId> cycle);

// The arcs in such an error, or nothing for any other status.
std::optional<std::vector<ArcId>> NegativeCycleOf(const absl::Status& status);

// An error whose message reads well with the names of `links` appended.
absl::Status LinkError(absl::StatusCode code, std::string_view message,
                       std::span<const LinkIndex> links);

// The links of a LinkError, or those of a NegativeCycleError in order. Empty for any other status.
std::vector<LinkIndex> LinksOf(const absl::Status& status);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_NEGATIVE_CYCLE_H_
