// Large listings, and how listings end.

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/ranking/mps.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr size_t kEndless = SIZE_MAX;

// Two-way links of weights in [least, most]. Node 0 and the last are opposite corners.
std::vector<WeightedLink> GridLinks(NodeIndex width, NodeIndex height, Weight least, Weight most,
                                    uint64_t seed = 1) {
  Random random(seed);
  std::vector<WeightedLink> links;
  const auto join = [&](NodeIndex a, NodeIndex b) {
    const Weight weight = random.Between(least, most);
    links.push_back({a, b, weight, weight, true});
  };
  for (NodeIndex node = 0; node < width * height; ++node) {
    if (node % width + 1 < width) join(node, node + 1);
    if (node + width < width * height) join(node, node + width);
  }
  return links;
}

Digraph Grid(NodeIndex side, Weight least, Weight most) {
  return {side * side, GridLinks(side, side, least, most)};
}

class ListingTest : public testing::TestWithParam<RankingOptions> {
 protected:
  // Against an algorithm that shares neither its tree nor its search with the defaults.
  static void ExpectAgreement(const GraphView& graph, const RankingQuery& query) {
    const bool walks = GetParam().walks;
    const bool is_reference = GetParam().algorithm == "yen" || GetParam().algorithm == "dreyfus";
    const char* reference = walks ? "dreyfus" : "yen";
    ASSERT_OK_AND_ASSIGN(const std::vector<Path> expected,
                         Ranked(graph, query, {is_reference ? "auto" : reference, walks}));
    ASSERT_OK_AND_ASSIGN(const std::vector<Path> listed, Ranked(graph, query, GetParam()));
    EXPECT_TRUE(IsListing(graph, query, walks, listed, WeightsOf(expected)));
  }

  // Lists without end from corner to corner, and shows `after` how many have come.
  template <typename After>
  static absl::Status ListForever(Budget& budget, After after) {
    const Digraph graph = Grid(8, 1, 9);
    size_t count = 0;
    return RankPaths(graph.view(), {0, 63, kEndless}, GetParam(), budget,
                     [&](const Path&) { return after(++count); });
  }
};

TEST_P(ListingTest, AgreesWithAnotherAlgorithmOnMediumGraphs) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    GraphRecipe recipe{
        .min_nodes = 100, .max_nodes = 400, .max_links_per_node = 4, .min_weight = 1};
    recipe.max_weight = seed % 2 == 0 ? 3 : 1000;
    if (GetParam().algorithm == "kim") {
      recipe.two_way = 1;
      recipe.asymmetric = 0;
    }
    const Digraph graph = RandomGraph(recipe, random);
    ExpectAgreement(graph.view(), {random.Below(100), random.Below(100), 2 + random.Below(100)});
  }
}

TEST_P(ListingTest, AgreesBetweenNearNodesWhoseLaterPathsLieFarOut) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    std::vector<WeightedLink> links = GridLinks(30, 30, 1, 20, seed);
    links.push_back({900, 465, 1, 1, true});
    links.push_back({900, 0, 1, 1, true});
    for (WeightedLink& link : links) {
      if (link.source == 465 || (link.target == 465 && link.source != 900))
        link.forward = link.backward = 90;
    }
    ExpectAgreement(Digraph(901, links).view(), {465, 466, 2 + seed});
  }
}

TEST_P(ListingTest, AgreesAroundAHub) {
  Random random(1);
  std::vector<WeightedLink> links;
  for (NodeIndex spoke = 2; spoke < 200; ++spoke) {
    for (const NodeIndex hub : {0U, 1U}) {
      const Weight weight = random.Between(20, 30);
      links.push_back({hub, spoke, weight, weight, true});
    }
  }
  ExpectAgreement(Digraph(200, links).view(), {0, 1, 150});
}

TEST_P(ListingTest, ReportsItsNameBeforeTheFirstPath) {
  std::string_view chosen;
  RankingOptions options = GetParam();
  options.chosen = &chosen;
  std::vector<std::string_view> seen;
  Budget budget;
  EXPECT_OK(RankPaths(Grid(2, 1, 1).view(), {0, 3}, options, budget, [&](const Path&) {
    seen.push_back(chosen);
    return true;
  }));
  EXPECT_THAT(seen, ElementsAre(GetParam().algorithm));
}

TEST_P(ListingTest, ListsNothingWhenKIsZero) {
  ASSERT_OK_AND_ASSIGN(const auto listed, Ranked(Grid(2, 1, 1).view(), {0, 3, 0}, GetParam()));
  EXPECT_THAT(listed, IsEmpty());
}

TEST_P(ListingTest, IgnoresIndicesThatAreNotInUse) {
  Digraph graph = Grid(4, 1, 9);
  graph.RemoveLink(3);
  graph.GrowNodes(20);
  graph.AddLink(40, {2, 18, 1, 1, true});
  graph.AddLink(44, {18, 15, 1, 1, true});
  ExpectAgreement(graph.view(), {0, 15, 30});
  ExpectAgreement(graph.view(), {0, 19, 30});
}

TEST_P(ListingTest, StopsWhenTheSinkSaysSo) {
  Budget budget;
  size_t listed = 0;
  EXPECT_OK(ListForever(budget, [&](size_t count) { return (listed = count) < 7; }));
  EXPECT_EQ(listed, 7);
}

TEST_P(ListingTest, ListsNothingAfterItsDeadline) {
  Budget budget({.deadline = Budget::Clock::now()});
  size_t listed = 0;
  EXPECT_THAT(ListForever(budget, [&](size_t count) { return (listed = count) > 0; }),
              Fails(absl::StatusCode::kDeadlineExceeded, "deadline"));
  EXPECT_EQ(listed, 0);
}

TEST_P(ListingTest, StopsSoonAfterItIsCancelled) {
  std::atomic<bool> cancelled = false;
  Budget budget({.cancelled = &cancelled});
  const auto cancel_after_five = [&](size_t count) {
    cancelled = count >= 5;
    return count < 5000;
  };
  EXPECT_THAT(ListForever(budget, cancel_after_five), Fails(absl::StatusCode::kCancelled, ""));
}

TEST_P(ListingTest, StopsAtItsMemoryLimitAndGivesTheMemoryBack) {
  constexpr size_t kLimit = 200'000;
  Budget budget({.max_bytes = kLimit});
  size_t listed = 0;
  EXPECT_THAT(ListForever(budget, [&](size_t count) { return (listed = count) < 100'000; }),
              Fails(absl::StatusCode::kResourceExhausted, "memory"));
  EXPECT_GT(listed, 5);
  EXPECT_EQ(budget.bytes_left(), kLimit);
}

INSTANTIATE_TEST_SUITE_P(All, ListingTest, testing::ValuesIn(EveryAlgorithm()), AlgorithmName);

TEST(WalksTest, AWalkTooHeavyToHoldIsAnErrorAfterThoseThatFit) {
  const std::vector<WeightedLink> loop = {{0, 0, kMaxPathWeight}};
  for (const std::string_view name : RankingAlgorithms(/*walks=*/true)) {
    std::vector<Weight> weights;
    Budget budget;
    const absl::Status status = RankPaths(Digraph(1, loop).view(), {0, 0, 100}, {name, true},
                                          budget, [&](const Path& walk) {
                                            weights.push_back(walk.weight / kMaxPathWeight);
                                            return true;
                                          });
    EXPECT_THAT(status, Fails(absl::StatusCode::kOutOfRange, "ask for fewer")) << name;
    EXPECT_THAT(weights, ElementsAre(0, 1, 2, 3, 4, 5, 6, 7)) << name;
    EXPECT_OK(Ranked(Digraph(1, loop).view(), {0, 0, 100, kInfinity - 1}, {name, true}));
  }
}

TEST(LazyDeviationTest, ListsAMillionTiedPathsOnceEachInAFewHundredBytesEach) {
  constexpr size_t kCount = 1'000'000;
  const Digraph graph = Grid(13, 1, 1);  // 24 choose 12 paths tie.
  // A path is told by which of its 24 steps lead to the right.
  std::vector<size_t> step_bits(2 * size_t{graph.link_count()});
  for (LinkIndex link = 0; link < graph.link_count(); ++link) {
    const NodeIndex from = graph.source(link);
    if (graph.target(link) == from + 1)
      step_bits[ForwardArc(link)] = size_t{1} << (from / 13 + from % 13);
  }
  std::vector<bool> seen(size_t{1} << 24);
  size_t distinct = 0;
  Budget budget({.max_bytes = 300 * kCount});
  EXPECT_OK(RankPaths(graph.view(), {0, 168, kCount}, {}, budget, [&](const Path& path) {
    if (path.weight != 24 || path.arcs.size() != 24) return false;
    const ArcId* arcs = path.arcs.data();
    const size_t* bits = step_bits.data();
    size_t turns = 0;
    for (size_t i = 0; i < 24; ++i) turns |= bits[arcs[i]];
    distinct += seen[turns] ? 0 : 1;
    seen[turns] = true;
    return true;
  }));
  EXPECT_EQ(distinct, kCount);
}

// Ranking walks and dropping loops would take longer than any test may.
TEST(LazyDeviationTest, EndsWhenALargeRegionIsADeadEnd) {
  std::vector<WeightedLink> links = GridLinks(60, 60, 1, 9);
  links.push_back({3600, 0, 1, 1, true});
  links.push_back({0, 3601, 1, 1, true});
  const Digraph graph(3602, links);
  ASSERT_OK_AND_ASSIGN(const auto listed, Ranked(graph.view(), {3600, 3601, 10}));
  EXPECT_THAT(WeightsOf(listed), ElementsAre(2));
}

TEST(LazyDeviationTest, AgreesWithYenTheLongWayRoundARing) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    std::vector<WeightedLink> links = GridLinks(3, 60, 0, seed % 2 == 0 ? 2 : 50, seed);
    links.push_back({0, 179, 1, 1, true});
    const Digraph graph(180, links);
    RankingQuery query{random.Below(6), 179 - random.Below(3), 150};
    ASSERT_OK_AND_ASSIGN(const auto expected, Ranked(graph.view(), query, {"yen"}));
    ShortestPathTree tree;
    Budget budget;
    ASSERT_OK(GrowTree(graph.view().Reversed(), query.target, budget, tree));
    if (seed % 3 == 0) query.to_target = &tree;
    ASSERT_OK_AND_ASSIGN(const auto listed, Ranked(graph.view(), query, {"lazy-deviation"}));
    ASSERT_TRUE(IsListing(graph.view(), query, false, listed, WeightsOf(expected))) << seed;
  }
}

// Beside the source lies a dead end of cheap loops, in which MPS gives up after a few paths.
TEST(GuardedMpsTest, HandsOverAmongTiesWithoutLosingOrRepeatingAPath) {
  int handovers = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    std::vector<WeightedLink> links = GridLinks(8, 8, 0, 0);
    for (const WeightedLink& link : GridLinks(4, 4, 1, 2, seed)) {
      links.push_back({64 + link.source, 64 + link.target, link.forward, link.forward, true});
    }
    const Weight gate = random.Between(0, 2);
    links.push_back({64, 0, gate, gate, true});
    const Digraph graph(80, links);
    RankingQuery query{64, 79, 1 + random.Below(200)};
    if (seed % 7 == 0) query.max_weight = 12;
    ASSERT_OK_AND_ASSIGN(const auto expected, Ranked(graph.view(), query, {"lazy-deviation"}));
    ShortestPathTree tree;
    Budget budget;
    ASSERT_OK(GrowTree(graph.view().Reversed(), query.target, budget, tree));
    const auto ignore = [](const Path&) { return true; };
    const GraphView view = graph.view();
    Listing alone(view, query, budget, ignore);
    handovers += TryMps(alone, tree).has_value() ? 1 : 0;
    if (seed % 3 == 0) query.to_target = &tree;
    query.weights_only = seed % 5 == 0;
    ASSERT_OK_AND_ASSIGN(const auto listed, Ranked(graph.view(), query, {"guarded-mps"}));
    ASSERT_TRUE(IsListing(graph.view(), query, false, listed, WeightsOf(expected))) << seed;
  }
  EXPECT_GT(handovers, 100);
}

TEST(GuardedMpsTest, AnswersInMemoryThatIsTooLittleForMps) {
  const Digraph graph = Grid(20, 1, 1000);
  const auto count = [&](std::string_view algorithm) {
    Budget budget({.max_bytes = 800'000});
    size_t listed = 0;
    RankPaths(graph.view(), {0, 399, 1500}, {algorithm}, budget, [&](const Path&) {
      return ++listed > 0;
    }).IgnoreError();
    return listed;
  };
  EXPECT_LT(count("mps"), 1500U);
  EXPECT_EQ(count("guarded-mps"), 1500U);
}

TEST(MpsTest, GivesUpOnEndlessLoopsEvenWithoutAMemoryLimit) {
  std::vector<WeightedLink> links = GridLinks(12, 12, 1, 1);
  links.push_back({0, 144, 1, 1, true});
  EXPECT_THAT(Ranked(Digraph(145, links).view(), {0, 144, 2}, {"mps"}),
              Fails(absl::StatusCode::kResourceExhausted, "use 'auto'"));
}

}  // namespace
}  // namespace pathkeeper
