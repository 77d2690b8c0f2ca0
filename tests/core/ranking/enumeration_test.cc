// Every algorithm against exhaustive enumeration.

#include <algorithm>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/bellman_ford.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

constexpr size_t kMostWalks = 12;

class EnumerationTest : public testing::TestWithParam<RankingOptions> {
 protected:
  static GraphRecipe Fit(GraphRecipe recipe) {
    if (GetParam().algorithm == "kim") {
      recipe.two_way = 1;
      recipe.asymmetric = 0;
    }
    return recipe;
  }

  static std::vector<Weight> TrueWeights(const GraphView& graph, const RankingQuery& query) {
    return GetParam().walks ? LightestWalkWeights(graph, query.source, query.target, kMostWalks)
                            : WeightsOf(AllSimplePaths(graph, query.source, query.target));
  }

  // Mostly fewer than there are, since asking for all hides a wrong ranking.
  static void ChooseLimits(const std::vector<Weight>& all, Random& random, RankingQuery& query) {
    query.k = 1 + random.Below(all.size() + 2);
    if (GetParam().walks) query.k = std::min(query.k, kMostWalks);
    if (!all.empty() && random.Chance(0.2)) {
      query.max_weight = all[random.Below(all.size())] - random.Between(0, 1);
    }
    query.weights_only = random.Chance(0.1);
  }

  static void CheckRandomGraphs(const GraphRecipe& recipe, uint64_t count) {
    for (uint64_t seed = 0; seed < count; ++seed) {
      Random random(seed);
      const Digraph graph = RandomGraph(Fit(recipe), random);
      const GraphView view = graph.view();
      RankingQuery query{random.Below(view.node_count()), random.Below(view.node_count())};
      const std::vector<Weight> all = TrueWeights(view, query);
      ChooseLimits(all, random, query);
      ShortestPathTree tree;
      if (random.Chance(0.3)) {
        Budget budget;
        ASSERT_OK(GrowTree(view.Reversed(), query.target, budget, tree));
        query.to_target = &tree;
      }
      ASSERT_OK_AND_ASSIGN(const std::vector<Path> listed, Ranked(view, query, GetParam()));
      ASSERT_TRUE(IsListing(view, query, GetParam().walks, listed, all))
          << "seed " << seed << ", " << query.source << " to " << query.target << Describe(view);
    }
  }

  static uint64_t Scaled(uint64_t count) { return GetParam().walks ? count / 4 : count; }
};

TEST_P(EnumerationTest, AgreesOnSmallGraphsWithEveryOddity) {
  CheckRandomGraphs({.max_links_per_node = 3.5}, Scaled(3000));
}

TEST_P(EnumerationTest, AgreesWhenMostWeightsAreZero) {
  CheckRandomGraphs({.min_nodes = 5, .max_nodes = 10, .max_weight = 1}, Scaled(2000));
}

TEST_P(EnumerationTest, AgreesOnLongerPathsWithFewTies) {
  CheckRandomGraphs({.min_nodes = 12,
                     .max_nodes = 20,
                     .max_links_per_node = 2,
                     .max_weight = 1000,
                     .two_way = 0.7},
                    Scaled(600));
}

INSTANTIATE_TEST_SUITE_P(All, EnumerationTest, testing::ValuesIn(EveryAlgorithm()), AlgorithmName);

class OneWayEnumerationTest : public EnumerationTest {};

TEST_P(OneWayEnumerationTest, AgreesOrShowsACycleWhenLinksAreNegative) {
  int with_negative_weight = 0;
  int with_cycle = 0;
  for (uint64_t seed = 0; seed < Scaled(2400); ++seed) {
    Random random(seed);
    const Digraph graph = RandomGraph({.min_weight = -2, .max_weight = 5, .two_way = 0}, random);
    const GraphView view = graph.view();
    SCOPED_TRACE("seed " + std::to_string(seed));
    RankingQuery query{random.Below(view.node_count()), random.Below(view.node_count())};
    DerivedCache cache;
    RankingOptions options = GetParam();
    if (random.Chance(0.5)) options.cache = &cache;

    Budget budget;
    if (!BellmanFordTree(view, query.source, budget).ok()) {
      const auto cycle = NegativeCycleOf(Ranked(view, query, options).status());
      ASSERT_TRUE(cycle.has_value());
      ++with_cycle;
      continue;
    }
    const std::vector<Weight> all = TrueWeights(view, query);
    ChooseLimits(all, random, query);
    const absl::StatusOr<std::vector<Path>> listed = Ranked(view, query, options);
    if (query.source == query.target && all.front() < 0) {
      ASSERT_THAT(listed, Fails(absl::StatusCode::kFailedPrecondition, "drained node"));
      continue;
    }
    ASSERT_OK(listed);
    ASSERT_TRUE(IsListing(view, query, options.walks, *listed, all)) << Describe(view);
    with_negative_weight += !all.empty() && all.front() < 0 ? 1 : 0;
  }
  EXPECT_GT(with_negative_weight, 10);
  EXPECT_GT(with_cycle, 10);
}

std::vector<RankingOptions> AllButKim() {
  std::vector<RankingOptions> all = EveryAlgorithm();
  std::erase_if(all, [](const RankingOptions& options) { return options.algorithm == "kim"; });
  return all;
}

INSTANTIATE_TEST_SUITE_P(All, OneWayEnumerationTest, testing::ValuesIn(AllButKim()), AlgorithmName);

}  // namespace
}  // namespace pathkeeper
