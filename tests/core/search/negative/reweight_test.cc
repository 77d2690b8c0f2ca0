#include "pathkeeper/core/search/negative/reweight.h"

#include <vector>

#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {
namespace {

void ExpectSamePaths(const GraphView& graph, const Reweighted& reweighted) {
  ASSERT_FALSE(reweighted.graph.view().has_negative_arcs());
  for (NodeIndex target = 0; target < graph.node_count(); ++target) {
    std::vector<Path> paths = AllSimplePaths(reweighted.graph.view(), 0, target);
    for (Path& path : paths) path.weight = reweighted.TrueWeight(path.weight, 0, target);
    ASSERT_EQ(paths, AllSimplePaths(graph, 0, target));
  }
}

TEST(ReweightTest, KeepsEveryPathOrSaysWhyItCannot) {
  int answers = 0;
  int cycles = 0;
  int two_way = 0;
  for (uint64_t seed = 0; seed < 3000; ++seed) {
    Random random(seed);
    const Digraph digraph = RandomGraph({.min_weight = -2, .two_way = 0.2}, random);
    const GraphView graph = digraph.view();
    SCOPED_TRACE(Describe(graph));
    DerivedCache cache;
    Budget budget;
    const auto result = Reweight(graph, 0, seed % 2 == 0 ? &cache : nullptr, budget);
    if (result.ok()) {
      answers += graph.has_negative_arcs() ? 1 : 0;
      ASSERT_FALSE(ReachesNegativeCycle(graph, 0));
      ASSERT_NO_FATAL_FAILURE(ExpectSamePaths(graph, *result));
    } else if (NegativeCycleOf(result.status()).has_value()) {
      ++cycles;
      ASSERT_TRUE(ReportsNegativeCycle(graph, 0, result.status()));
    } else {
      two_way += IsNegativeTwoWayError(result.status()) ? 1 : 0;
      ASSERT_TRUE(NamesNegativeTwoWayLinks(graph, 0, result.status()));
    }
  }
  EXPECT_GT(answers, 500);
  EXPECT_GT(cycles, 200);
  EXPECT_GT(two_way, 50);
}

}  // namespace
}  // namespace pathkeeper
