#include "pathkeeper/core/formats/read/table/outer_rows.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/row_splitter.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

struct Counts {
  uint64_t nodes;
  std::optional<uint64_t> links;
};

// "nodes", "nodes links" with maybe a third number, or a matrix's "nodes nodes links".
std::optional<Counts> AsCounts(std::span<const std::string_view> cells) {
  if (cells.empty() || cells.size() > 3) return std::nullopt;
  std::vector<uint64_t> numbers;
  for (const std::string_view cell : cells) {
    const std::optional<uint64_t> number = ParseWhole(cell);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  if (numbers[0] < 3) return std::nullopt;
  if (numbers.size() == 1) return Counts{numbers[0]};
  return Counts{numbers[0], numbers[0] == numbers[1] ? numbers.back() : numbers[1]};
}

// How many rows are left, or 0 if one has an end beyond `nodes`. So most files take a row or two.
uint64_t CountRowsAmong(uint64_t nodes, LineReader& lines, RowSplitter& splitter) {
  uint64_t rows = 0;
  while (lines.Next()) {
    if (IsIdleRow(lines.line())) continue;
    if (splitter.Split(lines.line()) != RowSplitter::Result::kOk) return 0;
    const std::span<const std::string_view> cells = splitter.cells();
    for (const std::string_view end : cells.first(std::min<size_t>(2, cells.size()))) {
      if (ParseWhole(end) > nodes) return 0;
    }
    ++rows;
  }
  return rows;
}

// The ends of a link that no other link has.
std::vector<std::string_view> OwnEnds(const GraphData& graph, size_t index) {
  std::vector<NodeIndex> ends = {graph.link_core(index).source, graph.link_core(index).target};
  for (size_t i = 0; i < graph.link_count() && !ends.empty(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    if (i == index) continue;
    std::erase_if(ends, [&](NodeIndex end) { return end == link.source || end == link.target; });
  }
  std::vector<std::string_view> names;
  names.reserve(ends.size());
  for (const NodeIndex end : ends) names.push_back(graph.node_id(end));
  return names;
}

bool IsWordOfCaptions(std::string_view name) {
  return IsOneOf(Fold(name), {"links", "edges", "rows", "total", "network", "topology", "graph",
                              "backbone", "map", "list", "table", "export", "version"});
}

// As in "Paris metro 2024", or in the "0,1,2" that pandas puts above columns without names.
bool HasCostOfACaption(const GraphData& graph, char delimiter) {
  const GraphData::LinkCore first = graph.link_core(0);
  if (graph.node_id(first.source) == "0" && graph.node_id(first.target) == "1") {
    return first.cost == 2 && delimiter == ',';
  }
  bool year = first.cost >= 1970 && first.cost < 2100;
  for (size_t i = 1; year && i < graph.link_count(); ++i) {
    year = graph.link_core(i).cost < first.cost / 2;
  }
  return year;
}

std::string NoticeOwnEnds(size_t line, std::span<const std::string_view> ends) {
  return Cat("line ", line, " is read as a link, though no other link has ", Quote(ends[0]),
             ends.size() > 1 ? " or " + Quote(ends[1]) : "");
}

}  // namespace

absl::Status PassCounts(std::string_view text, const ReadLimits& limits, TableLayout& layout) {
  const size_t line = layout.first_line;
  LineReader lines(text, limits.max_line_bytes);
  bool found = false;
  while (!found && lines.Next()) found = lines.number() == line;
  RowSplitter splitter(layout.delimiter);
  if (!found || splitter.Split(lines.line()) != RowSplitter::Result::kOk) return absl::OkStatus();

  const std::string row = Quote(Trim(lines.line()));
  const bool fits = splitter.cells_to_last_filled().size() == layout.columns.size();
  const std::optional<Counts> counts = AsCounts(splitter.cells_to_last_filled());
  const uint64_t rows = counts ? CountRowsAmong(counts->nodes, lines, splitter) : 0;
  if (!counts || rows < 2) return absl::OkStatus();
  const uint64_t links = counts->links.value_or(rows);
  // Each link may be listed in both orders. A count that is too high may be that of a cut file.
  const bool right = rows == links || (rows % 2 == 0 && rows / 2 == links && links > 1);
  const bool too_high = links > rows && links >= counts->nodes && links != counts->nodes + 1;
  if (right && fits) {
    return Malformed(line, row, " may be a link, or count the nodes and links; use --no-header to ",
                     "read it, or --header to skip it");
  }
  if (right) {
    layout.notices.push_back(Cat("line ", layout.first_line++, " is skipped as a line of counts"));
  } else if (too_high && fits) {
    layout.notices.push_back(Cat("line ", line, " is read as a link; if it counts ", links,
                                 " links, the file is cut short"));
  } else if (too_high) {
    return Malformed(line, row, " counts ", links, " links, and ", rows,
                     " follow; if the file is whole, use --header to skip this line");
  }
  return absl::OkStatus();
}

std::string DoubtAboutFirstLink(const GraphData& graph, const TableLayout& layout) {
  if (graph.link_count() < 2) return "";
  const std::vector<std::string_view> ends = OwnEnds(graph, 0);
  if (ends.empty()) return "";
  if (ends.size() == 1 && !IsWordOfCaptions(ends[0]) && !HasCostOfACaption(graph, layout.delimiter))
    return "";
  return NoticeOwnEnds(layout.first_line, ends) + "; if it is a title or a header, use --header";
}

std::string DoubtAboutLastLink(const GraphData& graph, size_t line) {
  if (graph.link_count() < 2) return "";
  const std::vector<std::string_view> ends = OwnEnds(graph, graph.link_count() - 1);
  if (ends.size() < 2 || std::none_of(ends.begin(), ends.end(), IsWordOfCaptions)) return "";
  return NoticeOwnEnds(line, ends) + "; if it is a footer, start it with #";
}

}  // namespace pathkeeper::formats
