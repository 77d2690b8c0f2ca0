#ifndef PATHKEEPER_CORE_FORMATS_READ_TABLE_TABLE_LAYOUT_H_
#define PATHKEEPER_CORE_FORMATS_READ_TABLE_TABLE_LAYOUT_H_

// Works out how a table is laid out: its delimiter, header and columns.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/formats/read/read_options.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {

// How many rows may stand above a header.
inline constexpr size_t kMaxTitleRows = 20;

// The options about tables, checked.
struct TableOptions {
  static absl::StatusOr<TableOptions> From(const ReadOptions& options);

  // Takes the delimiter from a spreadsheet's "sep=;" line, if `line` is one.
  bool TakeSeparatorLine(std::string_view line);

  NumberReader MakeNumberReader(char delimiter) const { return {decimal, delimiter}; }

  std::string delimiters;            // Those that are possible.
  char decimal = 0;                  // 0 if not given.
  std::vector<std::string> columns;  // An empty name is of a column that is not read.
};

struct TableLayout {
  char delimiter = ' ';
  std::vector<std::string> columns;
  size_t first_line = 1;  // Of the rows that are links.
  bool named = true;      // The columns' names were found or given, and not assumed.
  bool caida = false;
  bool networkx = false;  // Each row ends in a Python dictionary of attributes.
  NumberReader numbers;
  std::vector<std::string> notices;
};

// Where the dictionary of a NetworkX row starts: at the first brace after a delimiter, or npos.
size_t FindDictionary(std::string_view row);

// For a table of links. Looks at its first rows only.
absl::StatusOr<TableLayout> FindTableLayout(std::string_view text, const ReadOptions& options);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_TABLE_TABLE_LAYOUT_H_
