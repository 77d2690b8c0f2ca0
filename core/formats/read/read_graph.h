#ifndef PATHKEEPER_CORE_FORMATS_READ_READ_GRAPH_H_
#define PATHKEEPER_CORE_FORMATS_READ_READ_GRAPH_H_

// Reads graph files. docs/formats.md states the formats and the rules.

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/read/read_options.h"
#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper {

struct LoadedGraph {
  GraphData data;
  // One line that states the choices made: format, counts, costs, direction and components.
  std::string summary;
  // What was assumed or left out. Like the summary, safe to print.
  std::vector<std::string> notices;
  std::string format;  // One of ReadFormatNames().
};

// Reads a file, or standard input if `path` is "-", gzipped or not. Errors name the file and, if
// it is malformed (INVALID_ARGUMENT), the line.
//
// In the result ids are distinct, text is UTF-8 and numbers are finite.
absl::StatusOr<LoadedGraph> ReadGraphFile(const std::string& path, const ReadOptions& options = {});

// The same for the content of a file.
absl::StatusOr<LoadedGraph> ReadGraph(std::string_view bytes, const ReadOptions& options = {});

// What ReadOptions::format may be.
std::vector<std::string> ReadFormatNames();

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_FORMATS_READ_READ_GRAPH_H_
