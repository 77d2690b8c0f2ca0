#include "pathkeeper/core/search/parallel_trees.h"

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/first_hops.h"
#include "pathkeeper/core/search/negative/mixed.h"
#include "pathkeeper/core/search/negative/reach.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {
namespace {

// For non-negative weights, or for `reweighted` ones if that is not null.
absl::Status GrowRows(const MatrixRequest& request, const Reweighted* reweighted, Budget& budget,
                      MatrixSink sink) {
  const GraphView& graph = request.graph;
  const std::span<const NodeIndex> ends = request.query.targets;
  const auto new_solver = [&]() -> RowSolver {
    return [&, hops = FirstHops(graph, ends, request.query.is_lan), tree = ShortestPathTree()](
               NodeIndex root, Budget& share,
               std::span<MatrixCell> cells) mutable -> absl::StatusOr<bool> {
      PK_RETURN_IF_ERROR(GrowTree(graph, root, share, tree));
      if (!hops.Fill(root, tree.distance.data(), share, cells)) return share.status();
      for (size_t i = 0; reweighted != nullptr && i < cells.size(); ++i) {
        Weight& distance = cells[i].distance;
        if (distance == kInfinity) continue;
        distance = graph.reversed() ? reweighted->TrueWeight(distance, ends[i], root)
                                    : reweighted->TrueWeight(distance, root, ends[i]);
      }
      return true;
    };
  };
  return DeliverRows(request, new_solver, budget, sink);
}

// The same from trees to the targets. No row is complete before the last of them.
absl::Status GrowColumns(const MatrixRequest& request, const Reweighted* reweighted, Budget& budget,
                         MatrixSink sink) {
  const MatrixQuery& query = request.query;
  const size_t width = query.targets.size();
  Reservation memory(budget);
  if (!memory.Add(query.sources.size() * width * sizeof(MatrixCell))) return budget.status();
  LargeVector<MatrixCell> cells(query.sources.size() * width);
  const auto keep = [&](const MatrixRow& column) {
    for (size_t i = 0; i < column.cells.size(); ++i) {
      cells[i * width + column.index] = column.cells[i];
    }
    return true;
  };
  const MatrixQuery transposed = {query.targets, query.sources, query.is_lan};
  PK_RETURN_IF_ERROR(
      GrowRows({request.graph.Reversed(), transposed, request.cache, request.executor}, reweighted,
               budget, keep));
  for (size_t i = 0; i < query.sources.size(); ++i) {
    if (!budget.Spend(1 + width)) return budget.status();
    if (!sink({i, std::span(cells).subspan(i * width, width)})) break;
  }
  return absl::OkStatus();
}

// For a source that reaches a negative two-way link, where only a whole path tells how it starts.
absl::Status TraceRow(const MatrixRequest& request, const Reach& reach, Budget& budget,
                      std::span<MatrixCell> cells) {
  const GraphView& graph = request.graph;
  const MatrixQuery& query = request.query;
  PK_ASSIGN_OR_RETURN(const auto paths, FindSimplePaths(graph, reach, kNoNode, budget));
  for (size_t i = 0; i < cells.size(); ++i) {
    const NodeIndex target = query.targets[i];
    cells[i] = {.distance = paths->ends().distance[target]};
    if (target == reach.root || cells[i].distance == kInfinity) continue;
    PK_ASSIGN_OR_RETURN(const std::vector<ArcId> arcs, paths->ArcsTo(target));
    const auto to_router = std::find_if(arcs.begin(), arcs.end() - 1, [&](ArcId arc) {
      return query.is_lan.empty() || query.is_lan[graph.head(arc)] == 0;
    });
    cells[i].first_arc = arcs.front();
    cells[i].next_router = graph.head(*to_router);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ParallelTreesMatrix(const MatrixRequest& request, Budget& budget, MatrixSink sink) {
  const auto grow =
      TreesNeeded(request.query, budget) < request.query.sources.size() ? GrowColumns : GrowRows;
  if (!request.graph.has_negative_arcs()) return grow(request, nullptr, budget, sink);
  PK_ASSIGN_OR_RETURN(const std::optional<Reweighted> reweighted,
                      ReweightAll(request.graph, request.cache, budget));
  if (!reweighted.has_value()) return NamedTreesMatrix(request, "mixed", budget, sink);
  return grow({reweighted->graph.view(), request.query, request.cache, request.executor},
              &*reweighted, budget, sink);
}

size_t TreesNeeded(const MatrixQuery& query, const Budget& budget) {
  // A budget without a limit should still not be asked for all the memory there is.
  const size_t most_cells = std::min(budget.bytes_left() / 2, size_t{1} << 30) / sizeof(MatrixCell);
  const bool fits = query.sources.size() * query.targets.size() <= most_cells;
  return fits ? std::min(query.sources.size(), query.targets.size()) : query.sources.size();
}

absl::Status NamedTreesMatrix(const MatrixRequest& request, std::string_view algorithm,
                              Budget& budget, MatrixSink sink) {
  const GraphView& graph = request.graph;
  const SearchOptions options = {.algorithm = algorithm, .cache = &request.cache};
  bool may_trace = false;
  if (algorithm == "mixed" && graph.has_negative_arcs()) {
    PK_ASSIGN_OR_RETURN(const auto reweighted, ReweightAll(graph, request.cache, budget));
    may_trace = !reweighted.has_value();
  }
  const auto new_solver = [&]() -> RowSolver {
    return [&, hops = FirstHops(graph, request.query.targets, request.query.is_lan)](
               NodeIndex source, Budget& share,
               std::span<MatrixCell> cells) mutable -> absl::StatusOr<bool> {
      if (may_trace) {
        PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(graph, source, share));
        if (!reach.negative_links.empty()) {
          PK_RETURN_IF_ERROR(TraceRow(request, reach, share, cells));
          return false;
        }
      }
      PK_ASSIGN_OR_RETURN(const TreeAnswer answer, FindTree(graph, source, options, share));
      if (!hops.Fill(source, answer.tree.distance.data(), share, cells)) return share.status();
      return true;
    };
  };
  return DeliverRows(request, new_solver, budget, sink);
}

}  // namespace pathkeeper
