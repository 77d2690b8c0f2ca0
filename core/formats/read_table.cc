#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_replace.h"

#include "pathkeeper/core/formats/field_values.h"
#include "pathkeeper/core/formats/first_row.h"
#include "pathkeeper/core/formats/line_reader.h"
#include "pathkeeper/core/formats/messages.h"
#include "pathkeeper/core/formats/readers.h"
#include "pathkeeper/core/formats/row_splitter.h"
#include "pathkeeper/core/formats/table_layout.h"
#include "pathkeeper/core/graph/status_macros.h"

namespace pathkeeper::formats {
namespace {

// The rows of a table that are links.
class TableRows {
 public:
  TableRows(std::string_view text, const TableLayout& layout, const ReadLimits& limits)
      : layout_(layout), lines_(text, limits.max_line_bytes), splitter_(layout.delimiter) {}

  bool Next() {
    while (lines_.Next()) {
      if (lines_.number() < layout_.first_line) continue;
      if (IsIdleRow(lines_.line())) {
        if (hidden_line_ == 0 && MayHideLink(Trim(lines_.line()))) hidden_line_ = lines_.number();
        continue;
      }
      line_ = lines_.number();
      std::string_view row = lines_.line();
      if (layout_.networkx) {
        dictionary_ = row.substr(std::min(row.find(" {"), row.size()));
        row.remove_suffix(dictionary_.size());
      }
      const RowSplitter::Result result = splitter_.Split(
          row, [&] { return lines_.Next() ? std::optional(lines_.line()) : std::nullopt; });
      status_ = AtLine(line_, splitter_.Check(result, layout_.columns.size()));
      if (!status_.ok() || !IsRepeatedHeader()) return status_.ok();
    }
    status_ = lines_.status();
    return false;
  }

  std::string_view cell(size_t column) const { return splitter_.cells()[column]; }
  std::string_view dictionary() const { return dictionary_; }
  size_t line() const { return line_; }
  size_t hidden_line() const { return hidden_line_; }
  uint64_t bytes_read() const { return lines_.bytes_read(); }
  const absl::Status& status() const { return status_; }

 private:
  // "#1,b,2" is a comment, but its writer may have meant a node "#1".
  bool MayHideLink(std::string_view line) {
    return IsComment(line) && line.size() > 1 && !IsSpace(line[1]) &&
           splitter_.Split(line) == RowSplitter::Result::kOk &&
           splitter_.cells_to_last_filled().size() > 1 &&
           splitter_.cells().size() == layout_.columns.size();
  }

  // As files joined end to end have.
  bool IsRepeatedHeader() const {
    return layout_.named &&
           std::equal(layout_.columns.begin(), layout_.columns.end(), splitter_.cells().begin());
  }

  const TableLayout& layout_;
  LineReader lines_;
  RowSplitter splitter_;
  std::string_view dictionary_;
  size_t line_ = 0;
  size_t hidden_line_ = 0;  // The first comment that has the shape of a link.
  absl::Status status_;
};

// Looks ahead for a number that shows the decimal mark, so that an early 1,250 is read by a later
// 2,5. Errors are left for the real pass.
NumberReader LearnDecimalMark(std::string_view text, const TableLayout& layout,
                              const ReadOptions& options) {
  NumberReader numbers = layout.numbers;
  const bool doubtful = layout.delimiter == ';' ||
                        text.find(layout.delimiter == ',' ? '"' : ',') != std::string_view::npos;
  if (!doubtful) return numbers;
  std::vector<size_t> columns;
  for (size_t i = 0; i < layout.columns.size(); ++i) {
    const Meaning meaning = LinkMeaning(layout.columns[i]);
    if (meaning.field == Field::kCost || meaning.field == Field::kReverseCost ||
        meaning.field == Field::kDelay || meaning.field == Field::kBandwidth ||
        (!options.cost.empty() && meaning.stem == Fold(options.cost))) {
      columns.push_back(i);
    }
  }
  for (TableRows rows(text, layout, options.limits); !numbers.settled() && rows.Next();) {
    for (const size_t column : columns) numbers.Learn(WithoutUnit(rows.cell(column)));
  }
  return numbers;
}

absl::Status AddLinkWithDictionary(const TableRows& rows, std::vector<Attribute> attributes,
                                   GraphBuilder& builder) {
  const std::string json = absl::StrReplaceAll(
      std::string(rows.dictionary()),
      {{"'", "\""}, {": True", ": true"}, {": False", ": false"}, {": None", ": null"}});
  const absl::StatusOr<Element> object = ParseJson(json, {});
  if (!object.ok()) {
    return Malformed(rows.line(), "the row must end in a dictionary of plain values, such as ",
                     "{'weight': 2}, as the first does");
  }
  AppendAttributes(*object, attributes);
  return builder.AddLink(rows.line(), attributes);
}

void DescribeTable(const TableLayout& layout, GraphBuilder& builder) {
  if (layout.caida) {
    builder.SetFormat("caida", "CAIDA AS relationships");
  } else if (layout.delimiter == ' ') {
    builder.SetFormat("edgelist", "edge list");
  } else if (layout.delimiter == '\t') {
    builder.SetFormat("tsv", "TSV");
  } else {
    builder.SetFormat("csv", "CSV");
  }
  if (!layout.named && !layout.caida && layout.columns.size() == 3) {
    builder.UseOwnCosts("costs from column 3");
  }
  const bool has_direction =
      std::any_of(layout.columns.begin(), layout.columns.end(), [](const std::string& name) {
        const Meaning meaning = LinkMeaning(name);
        return meaning.field == Field::kDirected && !meaning.vague;
      });
  if (has_direction || layout.caida) builder.SetDefaultDirected(false);
  for (const std::string& notice : layout.notices) builder.Notice(notice);
}

}  // namespace

absl::Status ReadTable(std::string_view text, GraphBuilder& builder) {
  const ReadOptions& options = builder.options();
  PK_ASSIGN_OR_RETURN(TableLayout layout, FindTableLayout(text, options));
  const bool first_row_in_doubt = !layout.named && !layout.networkx && !options.header.has_value();
  if (first_row_in_doubt) PK_RETURN_IF_ERROR(PassCounts(text, options.limits, layout));
  DescribeTable(layout, builder);
  builder.records().set_numbers(LearnDecimalMark(text, layout, options));
  TableRows rows(text, layout, options.limits);
  std::vector<Attribute> attributes;
  while (rows.Next()) {
    attributes.clear();
    for (size_t i = 0; i < layout.columns.size(); ++i) {
      if (!layout.columns[i].empty()) attributes.push_back({layout.columns[i], rows.cell(i)});
    }
    const absl::Status added = layout.networkx ? AddLinkWithDictionary(rows, attributes, builder)
                                               : builder.AddLink(rows.line(), attributes);
    if (!added.ok() && !layout.named && builder.data().link_count() == 0) {
      return {added.code(), MessageOf(added) + "; if this row is a header, use --header --columns"};
    }
    PK_RETURN_IF_ERROR(added);
    builder.Progress(rows.bytes_read());
  }
  PK_RETURN_IF_ERROR(rows.status());
  if (rows.hidden_line() != 0) {
    builder.Notice(Cat("line ", rows.hidden_line(),
                       " is skipped as a comment; if it is a link, put its first cell in quotes"));
  }
  if (const std::string doubt = first_row_in_doubt ? DoubtAboutFirstLink(builder.data()) : "";
      !doubt.empty()) {
    builder.Notice(Cat("line ", layout.first_line, " is read as a link, though ", doubt,
                       "; if it is a title or a header, use --header"));
  }
  if (builder.data().link_count() > 0) return absl::OkStatus();
  return Malformed(layout.first_line - 1, "the table has a header and no links");
}

}  // namespace pathkeeper::formats
