#ifndef PATHKEEPER_CORE_FORMATS_READ_GRAPH_EDITS_H_
#define PATHKEEPER_CORE_FORMATS_READ_GRAPH_EDITS_H_

// What the reading options do to a whole graph.

#include <cstddef>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

// A copy in which each link has passed through `edit`, which must leave its ends alone.
GraphData WithLinksEdited(const GraphData& graph, absl::FunctionRef<void(size_t, Link&)> edit);

GraphData WithoutCoordinates(const GraphData& graph);

// Makes each cost the great-circle distance between the link's ends, in km to the nearest metre.
absl::Status SetCostsFromCoordinates(GraphData& graph);

void SetAllDirections(bool directed, GraphData& graph, std::vector<std::string>& notices);

// Joins each one-way link with an opposite one, of equal cost if there is one, into a two-way link
// that has the place and id of the earlier. O(m log m).
GraphData WithOppositeLinksPaired(const GraphData& graph, std::vector<std::string>& notices);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_GRAPH_EDITS_H_
