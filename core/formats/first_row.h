#ifndef PATHKEEPER_CORE_FORMATS_FIRST_ROW_H_
#define PATHKEEPER_CORE_FORMATS_FIRST_ROW_H_

// In a table without a header, a title, a header in unknown words or a line of counts can have the
// very shape of a link. Only the rest of the file can tell.

#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "pathkeeper/core/formats/graph_data.h"
#include "pathkeeper/core/formats/read_options.h"
#include "pathkeeper/core/formats/table_layout.h"

namespace pathkeeper::formats {

// Moves `layout` past a first row that counts the nodes and links below it. If that row could be a
// link as well, it is an error: as a link it would join two real nodes.
absl::Status PassCounts(std::string_view text, const ReadLimits& limits, TableLayout& layout);

// Why the first link of `graph` looks like a title or a header, or nothing. Such a link has an end
// of its own, so no route runs through it.
std::string DoubtAboutFirstLink(const GraphData& graph);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_FIRST_ROW_H_
