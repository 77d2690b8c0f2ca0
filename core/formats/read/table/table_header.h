#ifndef PATHKEEPER_CORE_FORMATS_READ_TABLE_TABLE_HEADER_H_
#define PATHKEEPER_CORE_FORMATS_READ_TABLE_TABLE_HEADER_H_

// Whether a row or a comment at the top of a table names its columns.

#include <cstddef>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/core/formats/read/field_names.h"
#include "pathkeeper/core/formats/read/table/table_layout.h"

namespace pathkeeper::formats {

using Cells = std::vector<std::string>;

struct SampleRow {
  // As far as the last that is filled. None if the quotes are wrong or there are absurdly many.
  Cells Split(char delimiter) const;

  size_t line = 0;
  std::string_view text;
};

bool HasField(const Cells& names, Field field);
bool HasNumber(const Cells& cells);
bool NamesBothEnds(const Cells& cells);

// "node1,node2" is a header above "Paris,Bern", but may be a link above "node2,node3", unless a
// further cell names a measure or stands above a number.
bool IsLinkAmongItsLike(const Cells& names, std::span<const SampleRow> rows, char delimiter);

// The comments above a table's first row. Their text must outlive it.
class LeadingComments {
 public:
  void Add(size_t line, std::string_view text);

  // Gives `layout`, whose delimiter is known, the columns that the nearest fitting comment names.
  // Returns whether there was one.
  bool NameColumns(size_t width, const ReadOptions& options, TableLayout& layout) const;

 private:
  std::deque<SampleRow> comments_;  // Nearest first.
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_TABLE_TABLE_HEADER_H_
