#include "judge.h"

#include <algorithm>
#include <set>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/tests/support/brute_force.h"

namespace pathkeeper {

std::vector<RankingOptions> EveryAlgorithm() {
  std::vector<RankingOptions> all;
  for (const bool walks : {false, true}) {
    for (const std::string_view name : RankingAlgorithms(walks)) all.push_back({name, walks});
  }
  return all;
}

std::string AlgorithmName(const testing::TestParamInfo<RankingOptions>& info) {
  std::string name(info.param.algorithm);
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

absl::StatusOr<std::vector<Path>> Ranked(const GraphView& graph, const RankingQuery& query,
                                         const RankingOptions& options) {
  std::vector<Path> paths;
  Budget budget;
  PK_RETURN_IF_ERROR(RankPaths(graph, query, options, budget, [&](const Path& path) {
    paths.push_back(path);
    return true;
  }));
  return paths;
}

std::vector<Weight> LightestWalkWeights(const GraphView& graph, NodeIndex source, NodeIndex target,
                                        size_t k) {
  std::vector<std::vector<Weight>> lightest(graph.node_count());
  while (true) {
    std::vector<std::vector<Weight>> longer(graph.node_count());
    longer[source] = {0};
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      if (!graph.MayLeave(node, source)) continue;
      const std::vector<Weight> starts =
          graph.relays(node) ? lightest[node] : std::vector<Weight>{0};
      for (const Arc& arc : graph.Out(node)) {
        if (!arc.open()) continue;
        for (const Weight start : starts) longer[arc.neighbor].push_back(start + arc.weight);
      }
    }
    for (std::vector<Weight>& weights : longer) {
      std::sort(weights.begin(), weights.end());
      weights.resize(std::min(k, weights.size()));
    }
    if (longer == lightest) return lightest[target];
    lightest = longer;
  }
}

testing::AssertionResult IsListing(const GraphView& graph, const RankingQuery& query, bool walks,
                                   const std::vector<Path>& listed, std::vector<Weight> all) {
  std::erase_if(all, [&](Weight weight) { return weight > query.max_weight; });
  all.resize(std::min(all.size(), query.k));
  if (WeightsOf(listed) != all) {
    return testing::AssertionFailure() << "it lists " << testing::PrintToString(WeightsOf(listed))
                                       << ", not " << testing::PrintToString(all);
  }
  if (query.weights_only) return testing::AssertionSuccess();
  std::set<std::vector<ArcId>> seen;
  for (const Path& path : listed) {
    testing::AssertionResult result =
        (walks ? IsWalk : IsSimplePath)(graph, query.source, query.target, path);
    if (!result) return result << " in " << testing::PrintToString(path.arcs);
    if (!seen.insert(path.arcs).second) {
      return testing::AssertionFailure() << testing::PrintToString(path.arcs) << " comes twice";
    }
  }
  return testing::AssertionSuccess();
}

}  // namespace pathkeeper
