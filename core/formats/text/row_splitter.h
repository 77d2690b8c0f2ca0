#ifndef PATHKEEPER_CORE_FORMATS_TEXT_ROW_SPLITTER_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_ROW_SPLITTER_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace pathkeeper::formats {

// In order of preference. A space stands for any run of spaces and tabs.
inline constexpr std::string_view kDelimiters = "\t;|, ";

// Splits the rows of a table into trimmed cells. Quoting is that of RFC 4180.
class RowSplitter {
 public:
  enum class Result { kOk, kOpenQuote, kTextAfterQuote };

  explicit RowSplitter(char delimiter) : delimiter_(delimiter) {}

  char delimiter() const { return delimiter_; }

  Result Split(std::string_view row);

  // The same, but a quoted cell may go on over a few more lines, which `next_line` supplies.
  Result Split(std::string_view row,
               absl::FunctionRef<std::optional<std::string_view>()> next_line);

  // These last as long as the row, and until the next Split().
  std::span<const std::string_view> cells() const { return cells_; }
  std::span<const std::string_view> cells_to_last_filled() const;

  // Whether the row fits a table of `columns` columns, and if not, what is wrong.
  absl::Status Check(Result result, size_t columns) const;

  // Each gives a notice, or nothing. The first is for a row that was just split and ends in what
  // may not be a comment. The second is for an idle row such as "#1,b,2", which fits the table.
  std::string Doubt(size_t line) const;
  std::string DoubtAboutComment(size_t line, std::string_view row, size_t columns);

 private:
  bool IsPadding(char c) const { return c == ' ' || (c == '\t' && delimiter_ != '\t'); }
  bool IsDelimiter(char c) const { return c == delimiter_ || (delimiter_ == ' ' && c == '\t'); }
  bool TakeQuoted(std::string_view& row);
  void AddCell(std::string_view cell);

  char delimiter_;
  std::vector<std::string_view> cells_;
  std::string unquoted_;
  std::string joined_;
  std::string_view cut_name_;  // The last cell with its comment, unless it is a number.
};

// Whether a line is a comment or a ruler, or has nothing but delimiters and empty cells.
bool IsIdleRow(std::string_view line);

// Whether a spreadsheet may take a cell that starts with `c` for a formula, or drop `c`. Such a
// cell is written with an apostrophe before it, which RowSplitter removes.
inline bool NeedsApostrophe(char c) {
  return c == '=' || c == '+' || c == '-' || c == '@' || c == '\'';
}

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_ROW_SPLITTER_H_
