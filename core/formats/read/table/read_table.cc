#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/field_values.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/read/table/outer_rows.h"
#include "pathkeeper/core/formats/read/table/table_layout.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/row_splitter.h"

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
        if (comment_doubt_.empty()) {
          comment_doubt_ =
              splitter_.DoubtAboutComment(lines_.number(), lines_.line(), layout_.columns.size());
        }
        continue;
      }
      line_ = lines_.number();
      std::string_view row = lines_.line();
      if (layout_.networkx) {
        dictionary_ = row.substr(std::min(FindDictionary(row), row.size()));
        row.remove_suffix(dictionary_.size());
      }
      const RowSplitter::Result result = splitter_.Split(
          row, [&] { return lines_.Next() ? std::optional(lines_.line()) : std::nullopt; });
      status_ = AtLine(line_, splitter_.Check(result, layout_.columns.size()));
      if (comment_doubt_.empty() && reads_last_cell_) comment_doubt_ = splitter_.Doubt(line_);
      if (!status_.ok() || !IsRepeatedHeader()) return status_.ok();
    }
    status_ = lines_.status();
    return false;
  }

  std::string_view cell(size_t column) const { return splitter_.cells()[column]; }
  std::string_view dictionary() const { return dictionary_; }
  size_t line() const { return line_; }
  const std::string& comment_doubt() const { return comment_doubt_; }
  uint64_t bytes_read() const { return lines_.bytes_read(); }
  const absl::Status& status() const { return status_; }

 private:
  // As files joined end to end have.
  bool IsRepeatedHeader() const {
    return layout_.named &&
           std::equal(layout_.columns.begin(), layout_.columns.end(), splitter_.cells().begin(),
                      [](const std::string& name, std::string_view cell) {
                        return absl::EqualsIgnoreCase(name, {cell.data(), cell.size()});
                      });
  }

  const TableLayout& layout_;
  const bool reads_last_cell_ = LinkMeaning(layout_.columns.back()).field != Field::kNone;
  LineReader lines_;
  RowSplitter splitter_;
  std::string_view dictionary_;
  size_t line_ = 0;
  std::string comment_doubt_;  // The first.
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
    if (SpecOf(meaning.field).is_number() ||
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
  size_t last_line = 0;
  while (rows.Next()) {
    last_line = rows.line();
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
  for (const std::string& notice :
       {first_row_in_doubt ? DoubtAboutFirstLink(builder.data(), layout) : "",
        DoubtAboutLastLink(builder.data(), last_line), rows.comment_doubt(),
        builder.records().numbers().Doubt()}) {
    if (!notice.empty()) builder.Notice(notice);
  }
  if (builder.data().link_count() > 0) return absl::OkStatus();
  return Malformed(layout.first_line - 1, "the table has a header and no links");
}

}  // namespace pathkeeper::formats
