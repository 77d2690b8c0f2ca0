#ifndef PATHKEEPER_CORE_FORMATS_READ_TABLE_OUTER_ROWS_H_
#define PATHKEEPER_CORE_FORMATS_READ_TABLE_OUTER_ROWS_H_

// A table's first row may be a title, a header in unknown words or a line of counts, and its last a
// footer, in the very shape of a link. Only the rest of the file can tell.

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "pathkeeper/core/formats/read/read_options.h"
#include "pathkeeper/core/formats/read/table/table_layout.h"
#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

// Moves `layout` past a first row that counts the nodes and links below it. If that row could be a
// link as well, it is an error: as a link it would join two real nodes.
absl::Status PassCounts(std::string_view text, const ReadLimits& limits, TableLayout& layout);

// A notice if the link looks like something else. Such a link has an end of
// its own, so no route runs through it.
std::string DoubtAboutFirstLink(const GraphData& graph, const TableLayout& layout);
std::string DoubtAboutLastLink(const GraphData& graph, size_t line);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_TABLE_OUTER_ROWS_H_
