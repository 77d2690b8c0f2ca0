#include "pathkeeper/core/formats/first_row.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "pathkeeper/core/formats/line_reader.h"
#include "pathkeeper/core/formats/messages.h"
#include "pathkeeper/core/formats/row_splitter.h"
#include "pathkeeper/core/formats/values.h"

namespace pathkeeper::formats {
namespace {

struct Counts {
  uint64_t nodes;
  uint64_t links;
  bool beyond_nodes;  // As a link, the row would end far past the last node.
};

// "nodes links", maybe with a third number, or a matrix's "nodes nodes links".
std::optional<Counts> AsCounts(std::span<const std::string_view> cells) {
  if (cells.size() < 2 || cells.size() > 3) return std::nullopt;
  std::vector<uint64_t> numbers;
  for (const std::string_view cell : cells) {
    const std::optional<uint64_t> number = ParseWhole(cell);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  if (numbers[0] < 3) return std::nullopt;
  return Counts{numbers[0], numbers[0] == numbers[1] ? numbers.back() : numbers[1],
                numbers[1] > numbers[0] && numbers[1] - numbers[0] > 1};
}

// Reads the rest of `lines`, but stops at the first end beyond the count, so most files take a row
// or two. A count of links that is too high to be a node need not be right: the file may be cut.
bool CouldCount(Counts counts, LineReader& lines, RowSplitter& splitter, uint64_t& rows) {
  std::optional<uint64_t> highest;
  while (lines.Next()) {
    if (IsIdleRow(lines.line())) continue;
    if (splitter.Split(lines.line()) != RowSplitter::Result::kOk) return false;
    ++rows;
    for (const std::string_view end :
         splitter.cells().first(std::min<size_t>(2, splitter.cells().size()))) {
      highest = std::max(highest, ParseWhole(end));
    }
    if (highest > counts.nodes) return false;
  }
  return rows >= 2 && (rows == counts.links || counts.beyond_nodes) &&
         highest.value_or(counts.nodes) >= counts.nodes - 1;
}

bool IsYear(double cost) { return cost >= 1970 && cost < 2100; }

bool IsWordOfTitles(std::string_view name) {
  return IsOneOf(Fold(name), {"links", "edges", "network", "topology", "graph", "backbone", "map",
                              "list", "table", "export", "version"});
}

}  // namespace

absl::Status PassCounts(std::string_view text, const ReadLimits& limits, TableLayout& layout) {
  LineReader lines(text, limits.max_line_bytes);
  bool found = false;
  while (!found && lines.Next()) found = lines.number() == layout.first_line;
  RowSplitter splitter(layout.delimiter);
  if (!found || splitter.Split(lines.line()) != RowSplitter::Result::kOk) return absl::OkStatus();

  const std::string row = Quote(Trim(lines.line()));
  const size_t width = splitter.cells_to_last_filled().size();
  const std::optional<Counts> counts = AsCounts(splitter.cells_to_last_filled());
  uint64_t rows = 0;
  if (!counts || !CouldCount(*counts, lines, splitter, rows)) return absl::OkStatus();
  if (width == layout.columns.size()) {
    return Malformed(layout.first_line, row, " may be a link, or count the nodes and links; use ",
                     "--no-header to read it, or --header to skip it");
  }
  if (rows != counts->links) {
    return Malformed(layout.first_line, row, " counts ", counts->links, " links, and ", rows,
                     " follow; if the file is whole, use --header to skip this line");
  }
  layout.notices.push_back(
      Cat("line ", layout.first_line++, " is skipped as a count of the nodes and links"));
  return absl::OkStatus();
}

std::string DoubtAboutFirstLink(const GraphData& graph) {
  if (graph.link_count() < 2) return "";
  const GraphData::LinkCore first = graph.link_core(0);
  std::vector<NodeIndex> own_ends = {first.source, first.target};
  bool odd_year = IsYear(first.cost);
  for (size_t i = 1; i < graph.link_count() && !own_ends.empty(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    std::erase_if(own_ends,
                  [&](NodeIndex end) { return end == link.source || end == link.target; });
    odd_year &= link.cost < first.cost / 2;
  }
  if (own_ends.empty()) return "";
  const std::string_view name = graph.node_id(own_ends[0]);
  const std::string doubt = "no other link has " + Quote(name);
  if (own_ends.size() == 2) return Cat(doubt, " or ", Quote(graph.node_id(own_ends[1])));
  if (odd_year) return doubt + ", and its cost may be a year";
  return IsWordOfTitles(name) ? doubt : "";
}

}  // namespace pathkeeper::formats
