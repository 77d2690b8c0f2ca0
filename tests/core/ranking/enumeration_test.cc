// Every algorithm against exhaustive enumeration.

#include <algorithm>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

TEST(LazyDeviationTest, AgreesWithEnumeration) {
  for (int seed = 0; seed < 3000; ++seed) {
    Random random(static_cast<uint64_t>(seed));
    const Digraph graph =
        RandomGraph({.max_nodes = 14, .max_weight = seed % 2 == 0 ? 4 : 100}, random);
    const GraphView view = graph.view();
    RankingQuery query{random.Below(view.node_count()), random.Below(view.node_count())};
    const std::vector<Weight> all = WeightsOf(AllSimplePaths(view, query.source, query.target));
    query.k = 1 + random.Below(all.size() + 2);
    ShortestPathTree tree;
    Budget budget;
    ASSERT_OK(GrowTree(view.Reversed(), query.target, budget, tree));
    if (random.Chance(0.5)) query.to_target = &tree;
    ASSERT_OK_AND_ASSIGN(const std::vector<Path> listed, Ranked(view, query));
    ASSERT_TRUE(IsListing(view, query, false, listed, all)) << seed << Describe(view);
  }
}

}  // namespace
}  // namespace pathkeeper
