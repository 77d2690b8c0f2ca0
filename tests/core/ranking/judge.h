#ifndef PATHKEEPER_TESTS_CORE_RANKING_JUDGE_H_
#define PATHKEEPER_TESTS_CORE_RANKING_JUDGE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/ranking/ranking.h"

namespace pathkeeper {

// Parameters for a suite that covers every algorithm, and their names.
std::vector<RankingOptions> EveryAlgorithm();
std::string AlgorithmName(const testing::TestParamInfo<RankingOptions>& info);

// All that RankPaths lists, without limits.
absl::StatusOr<std::vector<Path>> Ranked(const GraphView& graph, const RankingQuery& query,
                                         const RankingOptions& options = {});

// The weights of the k lightest walks, by keeping the k lightest to each node for walks of one more
// arc at a time. Requires that the source reach no negative cycle.
std::vector<Weight> LightestWalkWeights(const GraphView& graph, NodeIndex source, NodeIndex target,
                                        size_t k);

// Whether `listed` are distinct paths or walks of the graph, and their weights are those of `all`
// that the query's k and max_weight let through.
testing::AssertionResult IsListing(const GraphView& graph, const RankingQuery& query, bool walks,
                                   const std::vector<Path>& listed, std::vector<Weight> all);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_CORE_RANKING_JUDGE_H_
