#include "pathkeeper/core/formats/read/table/table_layout.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/field_names.h"
#include "pathkeeper/core/formats/read/table/table_header.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/row_splitter.h"

namespace pathkeeper::formats {
namespace {

constexpr size_t kSampleRows = 200;

bool HasThirdNumber(const Cells& cells) {
  return cells.size() >= 3 && NumberReader::IsNumber(cells[2]);
}

bool HasWholeEnds(const Cells& cells) {
  return cells.size() >= 2 && ParseWhole(cells[0]) && ParseWhole(cells[1]);
}

// How well one delimiter explains rows that have no header.
struct Fit {
  char delimiter = ' ';
  size_t width = 0;  // The commonest among the rows that look like links.
  size_t rows = 0;   // How many have it.
};

// A title or a line of counts could not.
bool CouldNameColumns(const SampleRow& row, const Fit& fit) {
  const Cells cells = row.Split(fit.delimiter);
  return cells.size() >= fit.width && !HasNumber(cells);
}

class LayoutFinder {
 public:
  LayoutFinder(const ReadOptions& options, TableOptions table)
      : options_(options), table_(std::move(table)) {}

  absl::StatusOr<TableLayout> Find(std::string_view text) {
    PK_RETURN_IF_ERROR(TakeSample(text));
    if (rows_.empty()) return Invalid("the file is empty, or has only comments");
    if (table_.columns.empty() && UseNetworkx()) return std::move(layout_);
    const bool found = options_.header != false && FindHeader();
    if (!table_.columns.empty()) {
      if (!found) UseFit(BestFit(), options_.header == true ? 1 : 0);
      layout_.columns = table_.columns;
    } else if (!found) {
      PK_RETURN_IF_ERROR(GuessColumns());
    }
    layout_.numbers = table_.MakeNumberReader(layout_.delimiter);
    return std::move(layout_);
  }

 private:
  absl::Status TakeSample(std::string_view text) {
    LineReader lines(text, options_.limits.max_line_bytes);
    while (rows_.size() < kSampleRows && lines.Next()) {
      const std::string_view line = lines.line();
      if (rows_.empty() && IsComment(Trim(line))) {
        comments_.Add(lines.number(), Trim(line));
      } else if (!IsIdleRow(line) && !(rows_.empty() && table_.TakeSeparatorLine(line))) {
        rows_.push_back({lines.number(), line});
      }
    }
    return lines.status();
  }

  bool FindHeader() {
    for (const char delimiter : table_.delimiters) {
      for (size_t i = 0; i < std::min(rows_.size(), kMaxTitleRows + 1); ++i) {
        const Cells cells = rows_[i].Split(delimiter);
        if (!NamesBothEnds(cells)) continue;
        // A title such as "Links from A to B" is no header, and nor is a link among links.
        const bool wordy = delimiter == ' ' && i + 1 < rows_.size() &&
                           rows_[i + 1].Split(' ').size() != cells.size();
        const Cells above = i == 0 ? Cells() : rows_[i - 1].Split(delimiter);
        if (wordy || (above.size() == cells.size() && HasThirdNumber(above))) continue;
        if (options_.header != true && IsLinkAmongItsLike(cells, rows_, delimiter)) {
          // A wider row has no cost, so it can be a link only with --columns.
          const bool link = cells.size() == 2 || !table_.columns.empty();
          layout_.notices.push_back(
              Cat("line ", rows_[i].line,
                  link ? " is read as a link; if it is a header, use --header"
                       : " is read as a header; if it is a link, use --columns"));
          if (link) return false;
        }
        UseHeader(delimiter, i);
        return true;
      }
    }
    return false;
  }

  // Two ends and a Python dictionary on each row.
  bool UseNetworkx() {
    const std::string_view row = Trim(rows_[0].text);
    const size_t brace = FindDictionary(row);
    if (brace == row.npos || !row.ends_with('}')) return false;
    const char delimiter = row[brace - 1];
    if (table_.delimiters.find(delimiter) == std::string::npos ||
        SampleRow{.text = row.substr(0, brace)}.Split(delimiter).size() != 2) {
      return false;
    }
    layout_ = {delimiter, {"source", "target"}, rows_[0].line};
    layout_.networkx = true;
    layout_.numbers = table_.MakeNumberReader(' ');
    return true;
  }

  void UseHeader(char delimiter, size_t row) {
    layout_.delimiter = delimiter;
    layout_.columns = rows_[row].Split(delimiter);
    layout_.first_line = rows_[row].line + 1;
    NoticeTitle(row);
  }

  void NoticeTitle(size_t rows) {
    if (rows == 0) return;
    layout_.notices.push_back(Cat("skipped ", Count(rows, "line"), " above the table as a title: ",
                                  Quote(rows_[0].text), rows > 1 ? " and what follows" : ""));
  }

  Fit Measure(char delimiter) const {
    std::map<size_t, size_t> rows_by_width;
    for (const SampleRow& row : rows_) {
      const Cells cells = row.Split(delimiter);
      const bool link = table_.columns.empty()
                            ? cells.size() >= 2 && !cells[0].empty() && !cells[1].empty() &&
                                  (cells.size() == 2 || HasNumber({cells.begin() + 2, cells.end()}))
                            : cells.size() == table_.columns.size();
      if (link) ++rows_by_width[cells.size()];
    }
    Fit fit{.delimiter = delimiter};
    for (const auto& [width, rows] : rows_by_width) {
      if (rows >= fit.rows) fit = {delimiter, width, rows};
    }
    return fit;
  }

  Fit BestFit() const {
    Fit best = Measure(table_.delimiters[0]);
    for (const char delimiter : table_.delimiters.substr(1)) {
      if (const Fit fit = Measure(delimiter); fit.rows > best.rows) best = fit;
    }
    return best;
  }

  // Passes title rows, which have a single cell, and then `skipped` more.
  void UseFit(const Fit& fit, size_t skipped) {
    size_t titles = 0;
    while (fit.rows > 0 && fit.delimiter != ' ' && titles < kMaxTitleRows &&
           rows_[titles].Split(fit.delimiter).size() == 1 &&
           !HasThirdNumber(rows_[titles].Split(' '))) {
      ++titles;
    }
    NoticeTitle(titles);
    layout_.delimiter = fit.delimiter;
    layout_.first_line = rows_[titles].line + skipped;
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(titles));
  }

  absl::Status GuessColumns() {
    const SampleRow first = rows_[0];
    Fit fit = BestFit();
    // Rows whose costs are all bad deserve an error about that.
    for (const char delimiter : table_.delimiters) {
      const size_t width = first.Split(delimiter).size();
      if (fit.rows == 0 && width >= 3 && delimiter != ' ') fit = {delimiter, width, 1};
    }
    if (fit.rows == 0) {
      return Malformed(first.line, Quote(first.text), " is in no known format; a table needs rows ",
                       "such as 'a,b,2', a header such as 'source,target,cost', or --columns");
    }
    PK_RETURN_IF_ERROR(CheckCommaAgainstSpace(fit));
    PK_RETURN_IF_ERROR(CheckSpaceAgainstOthers(fit));
    UseFit(fit, 0);
    if (comments_.NameColumns(fit.width, options_, layout_)) return absl::OkStatus();
    if (options_.header == true && rows_.size() > 1 && !CouldNameColumns(rows_[0], fit)) {
      layout_.first_line = rows_[1].line;
      rows_.erase(rows_.begin());
    } else if (options_.header.value_or(StartsWithOddHeader())) {
      return UseOddHeader();
    }
    layout_.named = false;
    layout_.caida =
        options_.format == "caida" || (options_.format.empty() && HasRelationships('|'));
    if (!layout_.caida && options_.format.empty() && options_.cost.empty() &&
        HasRelationships(fit.delimiter)) {
      layout_.notices.emplace_back(
          "column 3 is read as a cost; if it is a relationship between ASes, use --format caida");
    }
    layout_.columns = {"source", "target", layout_.caida ? "relationship" : "cost"};
    if (fit.width > 3 && !layout_.caida) {
      return Malformed(rows_[0].line, "the table has ", fit.width, " columns and no header that ",
                       "names a source and a target; name them as in --columns from,to,cost,- ",
                       "and add --header if the first row is not a link");
    }
    layout_.columns.resize(fit.width);
    if (layout_.caida && Fold(options_.cost) != "relationship" && fit.width >= 3) {
      layout_.columns[2].clear();
      layout_.notices.emplace_back(
          "column 3 is a relationship between ASes and not a cost; --format csv reads it as one");
    }
    return absl::OkStatus();
  }

  // "a b 2,5" has either a decimal comma or spaces in a name.
  absl::Status CheckCommaAgainstSpace(Fit& fit) const {
    if (fit.delimiter != ',' || fit.width != 2 || table_.delimiters.size() == 1) {
      return absl::OkStatus();
    }
    const Fit spaces = Measure(' ');
    const Cells words = rows_[0].Split(' ');
    if (spaces.rows < fit.rows || spaces.width != 3 || words.size() != 3 ||
        words[2].find(',') == std::string::npos) {
      return absl::OkStatus();
    }
    if (table_.decimal == ',') {
      fit = spaces;
      return absl::OkStatus();
    }
    return Malformed(rows_[0].line, Quote(rows_[0].text), " may be split at its spaces or at its ",
                     "comma; say which with --delimiter space or --delimiter ,");
  }

  // "New York,Boston,n/a" is two names between spaces only because its cost is bad.
  absl::Status CheckSpaceAgainstOthers(const Fit& fit) const {
    if (fit.delimiter != ' ' || fit.width != 2) return absl::OkStatus();
    for (const char delimiter : table_.delimiters) {
      const size_t width = rows_[0].Split(delimiter).size();
      const auto as_wide = [&](const SampleRow& row) {
        return row.Split(delimiter).size() == width;
      };
      if (width < 3 || delimiter == ' ' || !std::all_of(rows_.begin(), rows_.end(), as_wide))
        continue;
      return Malformed(rows_[0].line, Quote(rows_[0].text), " may be two names or ", width,
                       " cells; say which with --delimiter space or --delimiter ",
                       delimiter == '\t' ? "tab" : Cat("'", delimiter, "'"));
    }
    return absl::OkStatus();
  }

  // A header whose words for the ends are not known shows by a cost's name, or by being the only
  // row whose ends are not numbers.
  bool StartsWithOddHeader() const {
    const Cells names = rows_[0].Split(layout_.delimiter);
    if (rows_.size() < 2 || names.size() < 2 || HasNumber(names)) return false;
    const Cells next = rows_[1].Split(layout_.delimiter);
    for (size_t i = 0; i < std::min(names.size(), next.size()); ++i) {
      const Meaning meaning = LinkMeaning(names[i]);
      const bool measure = meaning.field == Field::kCost || meaning.field == Field::kDelay ||
                           (!options_.cost.empty() && meaning.stem == Fold(options_.cost));
      if (measure && NumberReader::IsNumber(next[i])) return true;
    }
    return std::all_of(rows_.begin() + 1, rows_.end(), [&](const SampleRow& row) {
      return HasWholeEnds(row.Split(layout_.delimiter));
    });
  }

  // The first columns that mean nothing else are the missing ends.
  absl::Status UseOddHeader() {
    UseHeader(layout_.delimiter, 0);
    Cells& names = layout_.columns;
    std::string ends;
    for (const std::string_view end : {"source", "target"}) {
      if (HasField(names, LinkMeaning(end).field)) continue;
      const auto name = std::find_if(names.begin(), names.end(), [&](const std::string& candidate) {
        return !candidate.empty() && LinkMeaning(candidate).field == Field::kNone &&
               Fold(candidate) != Fold(options_.cost);
      });
      if (name == names.end()) {
        return Malformed(rows_[0].line, "the header has no ", end, " column; add one, or name the ",
                         "columns with --header --columns");
      }
      ends += Cat(ends.empty() ? "" : " and ", Quote(*name), " as the ", end);
      *name = end;
    }
    layout_.notices.push_back(Cat("line ", rows_[0].line, " is read as a header, with ", ends,
                                  "; --columns says otherwise"));
    return absl::OkStatus();
  }

  // Two AS numbers, then -1 or 1 for a provider and its customer, 0 for peers or 2 for siblings.
  bool HasRelationships(char delimiter) const {
    bool unlike_costs = false;
    for (const SampleRow& row : rows_) {
      const Cells cells = row.Split(delimiter);
      if (!HasWholeEnds(cells) || cells.size() < 3 || !IsOneOf(cells[2], {"-1", "0", "1", "2"})) {
        return false;
      }
      unlike_costs |= cells[2] == "-1" || (cells[2] == "0" && delimiter == '|');
    }
    return unlike_costs;
  }

  const ReadOptions& options_;
  TableOptions table_;
  std::vector<SampleRow> rows_;
  LeadingComments comments_;
  TableLayout layout_;
};

}  // namespace

absl::StatusOr<TableOptions> TableOptions::From(const ReadOptions& options) {
  TableOptions table;
  const std::string& delimiter = options.delimiter;
  if (IsOneOf(delimiter, {"tab", "\\t"}) || (delimiter.empty() && options.format == "tsv")) {
    table.delimiters = "\t";
  } else if (delimiter == "space") {
    table.delimiters = " ";
  } else if (delimiter.size() > 1 || delimiter == "\"" || !IsUtf8(delimiter)) {
    return Invalid("--delimiter takes one character, tab or space, not ", Quote(delimiter));
  } else {
    table.delimiters = delimiter.empty() ? kDelimiters : delimiter;
  }
  if (!IsOneOf(options.decimal, {"", ".", ","})) {
    return Invalid("--decimal takes . or , and not ", Quote(options.decimal));
  }
  table.decimal = options.decimal[0];
  if (!options.columns.empty()) table.columns = SampleRow{.text = options.columns}.Split(',');
  std::replace(table.columns.begin(), table.columns.end(), std::string("-"), std::string());
  return table;
}

bool TableOptions::TakeSeparatorLine(std::string_view line) {
  if (line.size() != 5 || !line.starts_with("sep=") || (line[4] & 0x80) != 0) return false;
  if (delimiters.size() > 1) delimiters = line.substr(4);
  return true;
}

size_t FindDictionary(std::string_view row) {
  size_t brace = row.find('{');
  while (brace != row.npos && (brace == 0 || kDelimiters.find(row[brace - 1]) == row.npos)) {
    brace = row.find('{', brace + 1);
  }
  return brace;
}

absl::StatusOr<TableLayout> FindTableLayout(std::string_view text, const ReadOptions& options) {
  PK_ASSIGN_OR_RETURN(TableOptions table, TableOptions::From(options));
  if (!options.columns.empty() && !NamesBothEnds(table.columns)) {
    return Invalid("--columns must name both ends of a link, as in from,to,cost");
  }
  return LayoutFinder(options, std::move(table)).Find(text);
}

}  // namespace pathkeeper::formats
