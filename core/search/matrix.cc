#include "pathkeeper/core/search/matrix.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/matrix_rows.h"
#include "pathkeeper/core/search/named/floyd.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/core/search/parallel_trees.h"

namespace pathkeeper {
namespace {

constexpr std::string_view kFloyd = "floyd";
constexpr std::string_view kParallelTrees = "parallel-trees";

// For a tree and its next hops. Arcs are cheap to read, and what costs is a label that improves:
// among d arcs of random weight into a node, about log d do so.
double RowNanoseconds(const GraphView& graph) {
  const double nodes = std::max(graph.node_count(), 1U);
  const double arcs = graph.summary().open_arcs;
  return 20.0 * nodes * std::log2(1 + std::max(arcs / nodes, 1.0)) + 1.3 * arcs;
}

absl::StatusOr<std::string_view> FastestForMatrix(const MatrixRequest& request, Budget& budget) {
  const GraphView& graph = request.graph;
  if (graph.has_negative_arcs()) {
    PK_ASSIGN_OR_RETURN(const auto reweighted, ReweightAll(graph, request.cache, budget));
    if (!reweighted.has_value()) return "mixed";
  }
  const double trees =
      static_cast<double>(TreesNeeded(request.query, budget)) * RowNanoseconds(graph);
  const std::optional<double> floyd = FloydNanoseconds(graph, request.query, budget);
  return floyd.has_value() && *floyd < trees ? kFloyd : kParallelTrees;
}

}  // namespace

absl::Status FindMatrix(const GraphView& graph, const MatrixQuery& query,
                        const MatrixOptions& options, Budget& budget, MatrixSink sink) {
  const std::vector<std::string_view> names = MatrixAlgorithmNames();
  const auto known = std::find(names.begin(), names.end(), options.algorithm);
  if (known == names.end()) return UnknownAlgorithmError(options.algorithm, "a matrix", names);

  DerivedCache own_cache;
  Executor own_thread;
  const MatrixRequest request = {graph, query,
                                 options.cache != nullptr ? *options.cache : own_cache,
                                 options.executor != nullptr ? *options.executor : own_thread};
  std::string_view name = *known;
  if (name == kAutoAlgorithm) {
    PK_ASSIGN_OR_RETURN(name, FastestForMatrix(request, budget));
  }
  if (options.chosen != nullptr) *options.chosen = name;
  if (name == kFloyd) return FloydMatrix(request, budget, sink);
  if (name == kParallelTrees) return ParallelTreesMatrix(request, budget, sink);
  return NamedTreesMatrix(request, name, budget, sink);
}

std::vector<std::string_view> MatrixAlgorithmNames() {
  std::vector<std::string_view> names = TreeAlgorithmNames();
  names.insert(names.begin() + 1, {kFloyd, kParallelTrees});
  return names;
}

}  // namespace pathkeeper
