#ifndef PATHKEEPER_CORE_FORMATS_WRITE_WRITE_GRAPH_H_
#define PATHKEEPER_CORE_FORMATS_WRITE_WRITE_GRAPH_H_

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper {

// Writes `graph` in one of WriteFormatNames(), and returns a notice for each kind of thing in it
// that the format cannot hold. "json" holds everything. The output is UTF-8, and no name in it can
// act as markup, a formula or a terminal's control sequence.
absl::StatusOr<std::vector<std::string>> WriteGraph(const GraphData& graph, std::string_view format,
                                                    std::ostream& out);

// "json", "graphml", "csv", "dimacs" and "dot".
std::vector<std::string> WriteFormatNames();

// The format that the extension of `path` stands for, or empty.
std::string WriteFormatForPath(std::string_view path);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_FORMATS_WRITE_WRITE_GRAPH_H_
