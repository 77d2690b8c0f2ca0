#include "pathkeeper/core/formats/text/row_splitter.h"

#include <algorithm>

#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

// Where the comment in "2 #old" or "Bern # backup" starts. "Rack # 1" and "Hall #A" have none.
size_t FindComment(std::string_view cell) {
  for (size_t gap = 0; gap < cell.size(); ++gap) {
    if (!IsSpace(cell[gap])) continue;
    std::string_view rest = cell.substr(gap + 1);
    if (!rest.starts_with('#') && !rest.starts_with("//")) continue;
    const bool apart = IsOneOf(TakeWord(rest), {"#", "//"}) && !Trim(rest).empty();
    const bool after_number = NumberReader::IsNumber(Trim(cell.substr(0, gap)));
    return after_number || (apart && !NumberReader::IsNumber(Trim(rest))) ? gap : cell.npos;
  }
  return cell.npos;
}

// Such as "-----+-----" or "|:---|---:|".
bool IsRuler(std::string_view line) {
  return line.find_first_not_of("-=+|:,; \t") == std::string_view::npos &&
         (line.find("---") != line.npos || line.find("===") != line.npos);
}

}  // namespace

RowSplitter::Result RowSplitter::Split(std::string_view row) {
  cells_.clear();
  unquoted_.clear();
  cut_name_ = {};
  if (row.size() > unquoted_.capacity()) unquoted_.reserve(row.size());  // So that views stay good.
  const auto skip_padding = [&] {
    while (!row.empty() && IsPadding(row[0])) row.remove_prefix(1);
  };
  while (true) {
    skip_padding();
    if (delimiter_ == ' ' && (row.empty() || row == "#" || row.starts_with("# "))) break;
    if (row.starts_with('"')) {
      if (!TakeQuoted(row)) return Result::kOpenQuote;
      if (delimiter_ != ' ') skip_padding();
      if (!row.empty() && !IsDelimiter(row[0])) return Result::kTextAfterQuote;
    } else {
      size_t end = 0;
      while (end < row.size() && !IsDelimiter(row[end])) ++end;
      const bool last = end == row.size() && delimiter_ != ' ';
      const size_t comment = last ? FindComment(row) : row.npos;
      AddCell(row.substr(0, std::min(end, comment)));
      if (comment != row.npos && !NumberReader::IsNumber(cells_.back())) cut_name_ = row;
      row.remove_prefix(end);
    }
    if (row.empty()) break;
    row.remove_prefix(1);
  }
  return Result::kOk;
}

RowSplitter::Result RowSplitter::Split(
    std::string_view row, absl::FunctionRef<std::optional<std::string_view>()> next_line) {
  constexpr int kMaxLinesInRow = 50;
  Result result = Split(row);
  if (result == Result::kOpenQuote) joined_ = row;
  for (int i = 1; result == Result::kOpenQuote && i < kMaxLinesInRow; ++i) {
    const std::optional<std::string_view> line = next_line();
    if (!line) break;
    result = Split(joined_.append("\n").append(*line));
  }
  return result;
}

bool RowSplitter::TakeQuoted(std::string_view& row) {
  const size_t begin = unquoted_.size();
  while (true) {
    const size_t close = row.find('"', 1);
    if (close == std::string_view::npos) return false;
    unquoted_ += row.substr(1, close - 1);
    row.remove_prefix(close + 1);
    if (!row.starts_with('"')) break;
    unquoted_ += '"';
  }
  AddCell(std::string_view(unquoted_).substr(begin));
  return true;
}

void RowSplitter::AddCell(std::string_view cell) {
  cell = Trim(cell);
  if (cell.size() > 1 && cell[0] == '\'' && NeedsApostrophe(cell[1])) cell.remove_prefix(1);
  cells_.push_back(cell);
}

std::span<const std::string_view> RowSplitter::cells_to_last_filled() const {
  size_t count = cells_.size();
  while (count > 0 && cells_[count - 1].empty()) --count;
  return cells().first(count);
}

absl::Status RowSplitter::Check(Result result, size_t columns) const {
  if (result == Result::kOpenQuote) return Invalid("a quote is opened and never closed");
  if (result == Result::kTextAfterQuote) {
    return Invalid("text follows a closing quote; write a quote inside a name as two");
  }
  const size_t filled = cells_to_last_filled().size();
  if (cells_.size() >= columns && filled <= columns) return absl::OkStatus();
  return Invalid("the row has ", Count(filled > columns ? filled : cells_.size(), "cell"),
                 " where the table has ", Count(columns, "column"),
                 filled > columns ? "; quote a cell that holds the delimiter, or use --delimiter"
                                  : "; complete it, or start it with # if it is a comment");
}

std::string RowSplitter::Doubt(size_t line) const {
  if (cut_name_.empty()) return "";
  return Cat("line ", line, ": the end of ", Quote(Trim(cut_name_)),
             " is skipped as a comment; if it is part of the cell, put that in quotes");
}

std::string RowSplitter::DoubtAboutComment(size_t line, std::string_view row, size_t columns) {
  row = Trim(row);
  const bool fits = IsComment(row) && row.size() > 1 && !IsSpace(row[1]) &&
                    Split(row) == Result::kOk && cells_to_last_filled().size() > 1 &&
                    cells_.size() == columns;
  if (!fits) return "";
  return Cat("line ", line,
             " is skipped as a comment; if it is a row, put its first cell in quotes");
}

bool IsIdleRow(std::string_view line) {
  if (!line.empty() && IsDigit(line[0])) return false;
  line = Trim(line);
  if (IsComment(line) || IsRuler(line)) return true;
  while (!line.empty()) {
    if (line.starts_with("\"\"")) {
      line.remove_prefix(2);
      if (line.starts_with('"')) return false;
    } else if (kDelimiters.find(line[0]) != std::string_view::npos) {
      line.remove_prefix(1);
    } else {
      return false;
    }
  }
  return true;
}

}  // namespace pathkeeper::formats
