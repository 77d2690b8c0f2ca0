#ifndef PATHKEEPER_CORE_FORMATS_READ_GRAPH_SURVEY_H_
#define PATHKEEPER_CORE_FORMATS_READ_GRAPH_SURVEY_H_

// Facts about a graph that a reader reports or decides by. Each takes linear time.

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

// Directions and links that are down make no difference.
size_t CountComponents(const GraphData& graph);

// Whether two distinct nodes are the ends of links in both orders.
bool HasOppositeLinks(const GraphData& graph);

// Two ids that differ only in letter case or width, accents, spaces or a final "." or ".0":
// in a file that does not list its nodes, most likely one node typed in two ways.
std::optional<std::pair<std::string_view, std::string_view>> FindLookAlikeNodes(
    const GraphData& graph);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_GRAPH_SURVEY_H_
