#ifndef PATHKEEPER_CORE_FORMATS_READ_READERS_H_
#define PATHKEEPER_CORE_FORMATS_READ_READERS_H_

// One function for each kind of graph file. Each takes UTF-8 text, and names the line in an error.

#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/formats/read/element.h"
#include "pathkeeper/core/formats/read/graph_builder.h"

namespace pathkeeper::formats {

absl::Status ReadJson(std::string_view text, GraphBuilder& builder);  // Node-link, NetJSON, FRR.
absl::Status ReadXml(std::string_view text, GraphBuilder& builder);   // GraphML, SNDlib.
absl::Status ReadGml(std::string_view text, GraphBuilder& builder);
absl::Status ReadDimacs(std::string_view text, GraphBuilder& builder);
absl::Status ReadRepetita(std::string_view text, GraphBuilder& builder);
absl::Status ReadSndlib(std::string_view text, GraphBuilder& builder);
absl::Status ReadTable(std::string_view text, GraphBuilder& builder);  // CSV, TSV, edge lists.

// The "ted" object of FRRouting's traffic-engineering database.
absl::Status ReadFrrDatabase(const Element& ted, GraphBuilder& builder);

// Adds the members of `object` to `attributes`, as views.
void AppendAttributes(const Element& object, std::vector<Attribute>& attributes);

// The one of ReadFormatNames() whose reader suits `text`, or an error if it is a graph in a format
// that is not read.
absl::StatusOr<std::string_view> DetectFormat(std::string_view text);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_READERS_H_
