// The shortest-path format of the 9th DIMACS Challenge: "p sp NODES ARCS", then "a FROM TO COST"
// for each arc, with nodes numbered from 1.

#include <algorithm>
#include <string>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// Nodes that no arc can reach exist only by the header's word, so few are believed.
constexpr uint64_t kMaxUnlinkedNodes = 1'000'000;
constexpr size_t kShortestArcLine = 8;

struct DimacsProblem {
  uint64_t nodes = 0;
  uint64_t arcs = 0;
};

absl::StatusOr<DimacsProblem> ParseProblem(std::string_view rest, const ReadLimits& limits) {
  const std::string_view kind = TakeWord(rest);
  const std::optional<uint64_t> nodes = ParseWhole(TakeWord(rest));
  const std::optional<uint64_t> arcs = ParseWhole(TakeWord(rest));
  if (kind != "sp" || !nodes || !arcs || !Trim(rest).empty()) {
    return Invalid("the problem line must be 'p sp NODES ARCS'");
  }
  if (*nodes > limits.max_nodes) return OverLimit("the graph", limits.max_nodes, "nodes");
  if (*arcs > limits.max_links) return OverLimit("the graph", limits.max_links, "links");
  if (*nodes > 2 * *arcs + kMaxUnlinkedNodes) {
    return OverLimit("the graph", kMaxUnlinkedNodes, "nodes without arcs");
  }
  return DimacsProblem{*nodes, *arcs};
}

absl::Status AddDimacsArc(std::string_view rest, const DimacsProblem& problem, GraphData& graph) {
  const std::optional<uint64_t> from = ParseWhole(TakeWord(rest));
  const std::optional<uint64_t> to = ParseWhole(TakeWord(rest));
  const std::optional<double> cost = ParseNumber(TakeWord(rest));
  if (!from || !to || !cost || !TakeWord(rest).empty()) {
    return Invalid("an arc must be 'a FROM TO COST', all numbers");
  }
  for (const uint64_t node : {*from, *to}) {
    if (node == 0 || node > problem.nodes) {
      return Invalid("node ", node, " is not between 1 and ", problem.nodes);
    }
  }
  if (graph.link_count() == problem.arcs) {
    return Invalid("there are more arcs than the ", problem.arcs, " of the problem line");
  }
  graph.AddLink(static_cast<NodeIndex>(*from - 1), static_cast<NodeIndex>(*to - 1), *cost, true);
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadDimacs(std::string_view text, GraphBuilder& builder) {
  builder.SetFormat("dimacs", "DIMACS");
  builder.UseOwnCosts("costs from arc lengths");
  builder.SetDefaultDirected(true);
  GraphData& graph = builder.data();
  std::optional<DimacsProblem> problem;
  LineReader lines(text, builder.options().limits.max_line_bytes);
  while (lines.Next()) {
    std::string_view rest = lines.line();
    const std::string_view kind = TakeWord(rest);
    if (kind == "a" && problem) {
      if (const absl::Status status = AddDimacsArc(rest, *problem, graph); !status.ok()) {
        return AtLine(lines.number(), status);
      }
      builder.Progress(lines.bytes_read());
    } else if (kind == "p" && !problem) {
      const absl::StatusOr<DimacsProblem> parsed = ParseProblem(rest, builder.options().limits);
      PK_RETURN_IF_ERROR(AtLine(lines.number(), parsed.status()));
      problem = *parsed;
      graph.ReserveLinks(std::min<uint64_t>(problem->arcs, text.size() / kShortestArcLine));
    } else if (!kind.empty() && kind[0] != 'c' && !IsComment(kind)) {
      return Malformed(lines.number(), "expected ",
                       problem ? "'a FROM TO COST'" : "'p sp NODES ARCS'", ", not ",
                       Quote(lines.line()));
    }
  }
  PK_RETURN_IF_ERROR(lines.status());
  if (!problem) return Malformed(lines.number(), "the file ends before 'p sp NODES ARCS'");
  if (graph.link_count() < problem->arcs) {
    return Malformed(lines.number(), "the file ends after ", graph.link_count(), " of its ",
                     Count(problem->arcs, "arc"), "; it is truncated");
  }
  // Last, when the arcs have borne the header out.
  graph.ReserveNodes(problem->nodes);
  for (uint64_t node = 1; node <= problem->nodes; ++node) graph.InternNode(std::to_string(node));
  return absl::OkStatus();
}

}  // namespace pathkeeper::formats
