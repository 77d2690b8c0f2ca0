// Choosing an algorithm, and graphs with negative two-way links.

#include "pathkeeper/core/ranking/ranking.h"

#include <string_view>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::ElementsAre;

constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;
constexpr auto kRefused = absl::StatusCode::kFailedPrecondition;

// 0 - 1 - 2, and 0 - 2 at 5.
Digraph Triangle(const WeightedLink& middle) {
  return {3, std::vector<WeightedLink>{{0, 1, 3, 3, true}, middle, {0, 2, 5, 5, true}}};
}

absl::Status RankOn(const Digraph& graph, const RankingOptions& options) {
  return Ranked(graph.view(), {0, 2, 5}, options).status();
}

TEST(RankPathsTest, AutoNamesTheAlgorithmThatRan) {
  std::string_view chosen;
  EXPECT_OK(RankOn(Triangle({1, 2, 1}), {.chosen = &chosen}));
  EXPECT_EQ(chosen, "guarded-mps");
  EXPECT_OK(Ranked(Digraph(5000, {}).view(), {0, 2, 5}, {.chosen = &chosen}));
  EXPECT_EQ(chosen, "lazy-deviation");
  EXPECT_OK(RankOn(Triangle({1, 2, 1}), {.walks = true, .chosen = &chosen}));
  EXPECT_EQ(chosen, "eppstein");
  EXPECT_OK(RankOn(Triangle({1, 2, -1, -1, true}), {.chosen = &chosen}));
  EXPECT_EQ(chosen, "yen");
}

TEST(RankPathsTest, AnUnknownNameGetsTheChoicesAndANearMiss) {
  const Digraph graph = Triangle({1, 2, 1});
  EXPECT_THAT(RankOn(graph, {"epstein", true}), Fails(kInvalid, "did you mean 'eppstein'?"));
  EXPECT_THAT(RankOn(graph, {"quickest"}),
              Fails(kInvalid, "auto, lazy-deviation, guarded-mps, yen"));
}

TEST(RankPathsTest, AnAlgorithmOfTheOtherKindIsRefusedWithThoseThatApply) {
  const Digraph graph = Triangle({1, 2, 1});
  EXPECT_THAT(RankOn(graph, {"yen", true}), Fails(kRefused, "for walks use one of auto, eppstein"));
  EXPECT_THAT(RankOn(graph, {"dreyfus"}), Fails(kRefused, "'dreyfus' lists walks"));
}

TEST(RankPathsTest, KimNamesALinkThatIsOneWayOrLopsided) {
  for (const WeightedLink& link : {WeightedLink{1, 2, 1}, WeightedLink{1, 2, 1, 2, true}}) {
    const absl::Status status = RankOn(Triangle(link), {"kim"});
    EXPECT_THAT(status, Fails(kRefused, "use 'hms'"));
    EXPECT_THAT(LinksOf(status), ElementsAre(1));
  }
}

// Like Pisaruk's figure 5.5: each tree may reach node 5 from the far end of the link of weight
// zero. That depends on how ties fall in the queue, which random dead ends stir.
TEST(RankPathsTest, KimFindsThePathBesideALinkOfWeightZero) {
  const auto link = [](NodeIndex a, NodeIndex b, Weight weight) {
    return WeightedLink{a, b, weight, weight, true};
  };
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    std::vector links = {link(0, 1, 1), link(1, 2, 0), link(2, 3, 1), link(1, 4, 1),
                         link(4, 5, 1), link(5, 6, 1), link(6, 2, 1)};
    for (NodeIndex end = 7; end < 12; ++end) {
      links.push_back(link(random.Below(end), end, random.Between(0, 1)));
    }
    const Digraph graph(12, links);
    ASSERT_OK_AND_ASSIGN(const auto listed, Ranked(graph.view(), {0, 3, 5}, {"kim"}));
    ASSERT_TRUE(IsListing(graph.view(), {0, 3, 5}, false, listed, {2, 6}))
        << Describe(graph.view());
  }
}

TEST(RankPathsTest, ANegativeTwoWayLinkIsNamedByWhatCannotTakeIt) {
  const Digraph graph = Triangle({1, 2, -1, -1, true});
  for (const RankingOptions& options : EveryAlgorithm()) {
    if (options.algorithm == "yen") continue;
    const absl::Status status = RankOn(graph, options);
    EXPECT_THAT(status, Fails(kRefused, options.walks ? "ask for simple paths" : "use 'yen'"));
    EXPECT_THAT(LinksOf(status), ElementsAre(1));
  }
}

TEST(RankPathsTest, ANegativeTwoWayLinkOutOfReachTroublesNoAlgorithm) {
  const std::vector<WeightedLink> links = {{0, 2, 4, 4, true}, {1, 3, -1, -1, true}};
  for (const RankingOptions& options : EveryAlgorithm()) {
    ASSERT_OK_AND_ASSIGN(const auto listed, Ranked(Digraph(4, links).view(), {0, 2}, options));
    EXPECT_THAT(WeightsOf(listed), ElementsAre(4));
  }
}

TEST(RankPathsTest, PathsOverNegativeTwoWayLinksAgreeWithEnumeration) {
  int exact = 0;
  for (uint64_t seed = 0; seed < 4000; ++seed) {
    Random random(seed);
    const Digraph graph = RandomGraph({.min_nodes = 3,
                                       .max_nodes = 8,
                                       .max_links_per_node = 2,
                                       .min_weight = -2,
                                       .max_weight = 9,
                                       .two_way = seed % 2 == 0 ? 1 : 0.6,
                                       .asymmetric = 0},
                                      random);
    const GraphView view = graph.view();
    RankingQuery query{random.Below(view.node_count()), random.Below(view.node_count())};
    const std::vector<Weight> all = WeightsOf(AllSimplePaths(view, query.source, query.target));
    query.k = 1 + random.Below(all.size() + 1);
    std::string_view chosen;
    const absl::StatusOr<std::vector<Path>> listed = Ranked(view, query, {.chosen = &chosen});

    Budget budget;
    const absl::Status one_path = FindPath(view, query.source, query.target, {}, budget).status();
    ASSERT_EQ(listed.status().code(), one_path.code()) << "seed " << seed << Describe(view);
    if (!listed.ok()) continue;
    ASSERT_TRUE(IsListing(view, query, false, *listed, all)) << "seed " << seed << Describe(view);
    exact += chosen == "yen" && listed->size() > 1 ? 1 : 0;
  }
  EXPECT_GT(exact, 100);
}

}  // namespace
}  // namespace pathkeeper
