#ifndef PATHKEEPER_TESTS_BENCH_QUERIES_H_
#define PATHKEEPER_TESTS_BENCH_QUERIES_H_

// Queries as the server runs them: by name, on the graph's current snapshot.

#include <optional>
#include <vector>

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/tests/bench/inputs.h"

namespace pathkeeper::bench {

// `query`, with the ids of these nodes as its ends.
inline PathQuery Between(const LiveGraph& graph, NodePair pair, PathQuery query = {}) {
  const std::shared_ptr<const Snapshot> snapshot = graph.snapshot();
  query.source = snapshot->network.node_ids().Name(pair.source);
  query.target = snapshot->network.node_ids().Name(pair.target);
  return query;
}

// The weights of the paths, or the reason why the algorithm gave up.
inline absl::StatusOr<std::vector<Weight>> ListWeights(const LiveGraph& graph,
                                                       const PathQuery& query,
                                                       Budget budget = Budget()) {
  std::vector<Weight> weights;
  const auto keep = [&](const Path& path) {
    weights.push_back(path.weight);
    return true;
  };
  absl::Status status = Must(PreparedPathQuery::Prepare(Must(graph.ReadFor(query)), query))
                            .Run(budget, keep)
                            .status();
  if (!status.ok()) return status;
  return weights;
}

// Random ones, so that the processor cannot learn one search's branches, unless the family is
// defined with its source.
inline std::vector<NodeIndex> RootsFor(std::string_view graph, size_t node_count, size_t count) {
  if (graph.starts_with("spgrid") || graph.starts_with("spbad"))
    return std::vector<NodeIndex>(count, 0);
  return RandomNodes(node_count, count);
}

inline Weight BestWeight(const LiveGraph& graph, const PathQuery& query) {
  const std::vector<Weight> weights = Must(ListWeights(graph, query));
  return weights.empty() ? peers::kUnreached : weights.front();
}

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_QUERIES_H_
