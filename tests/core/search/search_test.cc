#include "pathkeeper/core/search/search.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "judge.h"

#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/named/thorup_hierarchy.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::absl::StatusCode;
using ::testing::ElementsAre;

constexpr GraphRecipe kTwoWayPositive = {.min_weight = 1, .two_way = 1, .asymmetric = 0};

class EveryAlgorithm : public testing::TestWithParam<std::string_view> {
 protected:
  static bool MakesTrees() { return GetParam() != "bidirectional"; }
  static bool TakesNegativeTwoWay() { return GetParam() == "auto" || GetParam() == "mixed"; }
  static bool TakesNegative() { return TakesNegativeTwoWay() || GetParam().starts_with("ford"); }

  static GraphRecipe Suited(GraphRecipe recipe) {
    if (GetParam() == "breadth-first") {
      recipe.min_weight = recipe.max_weight;
      recipe.tolled = 0;
    }
    if (GetParam() != "thorup") return recipe;
    recipe.min_weight = 1;
    recipe.max_weight = std::max<Weight>(recipe.max_weight, 1);
    recipe.two_way = 1;
    recipe.asymmetric = 0;
    return recipe;
  }

  static void ExpectExhaustiveAnswers(const GraphView& graph, NodeIndex root,
                                      const SearchOptions& options) {
    Budget budget;
    if (MakesTrees()) {
      ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(graph, root, options, budget));
      ASSERT_TRUE(IsRightTree(graph, root, answer));
      ASSERT_EQ(answer.verified, options.verify);
      ASSERT_EQ(answer.algorithm == GetParam(), GetParam() != kAutoAlgorithm);
    }
    if (graph.reversed()) return;
    const std::vector<Weight> distances = SimplePathDistances(graph, root);
    for (NodeIndex target = 0; target < graph.node_count(); ++target) {
      ASSERT_OK_AND_ASSIGN(const PathAnswer answer, FindPath(graph, root, target, options, budget));
      ASSERT_TRUE(IsPathOfWeight(graph, root, target, answer.path, distances[target]));
      ASSERT_EQ(answer.verified, options.verify);
    }
  }
};

TEST_P(EveryAlgorithm, EqualsExhaustiveSearch) {
  const std::vector<Weight> max_weights = {1, 4, 4, 70, 5000, kMaxPathWeight / 16};
  for (uint64_t seed = 0; seed < 2000; ++seed) {
    Random random(seed);
    const Digraph digraph = GraphWithGaps(Suited({.max_weight = max_weights[seed % 6]}), random);
    DerivedCache cache;
    const SearchOptions options = {GetParam(), random.Chance(0.3),
                                   random.Chance(0.5) ? &cache : nullptr};
    for (const GraphView& graph : {digraph.view(), digraph.view().Reversed()}) {
      ExpectExhaustiveAnswers(graph, random.Below(graph.node_count()), options);
      ASSERT_FALSE(HasFailure()) << "seed " << seed << Describe(graph);
    }
  }
}

TEST_P(EveryAlgorithm, AnswersNegativeCostsExactlyOrSaysWhyNot) {
  int answers = 0;
  int cycles = 0;
  for (uint64_t seed = 0; seed < (TakesNegative() ? 3000 : 50); ++seed) {
    Random random(seed);
    const Weight scale = seed % 5 == 0 ? kMaxPathWeight / 64 : 1;
    const Digraph digraph =
        GraphWithGaps({.min_weight = -2 * scale, .max_weight = 4 * scale, .two_way = 0.3}, random);
    const GraphView graph = seed % 3 == 0 ? digraph.view().Reversed() : digraph.view();
    if (!graph.has_negative_arcs() || (!MakesTrees() && graph.reversed())) continue;
    DerivedCache cache;
    const SearchOptions options = {GetParam(), false, random.Chance(0.5) ? &cache : nullptr};
    Budget budget;
    const absl::Status status = graph.reversed() ? FindTree(graph, 0, options, budget).status()
                                                 : FindPath(graph, 0, 0, options, budget).status();
    if (!TakesNegative()) {
      ASSERT_THAT(status, Fails(StatusCode::kFailedPrecondition, "use 'mixed' or 'auto'"));
      const LinkIndex link = LinksOf(status).at(0);
      ASSERT_LT(std::min(graph.weight(ForwardArc(link)), graph.weight(BackwardArc(link))), 0);
    } else if (status.ok()) {
      ++answers;
      EXPECT_FALSE(ReachesNegativeCycle(graph, 0));
      ExpectExhaustiveAnswers(graph, 0, options);
    } else if (NegativeCycleOf(status).has_value()) {
      ++cycles;
      EXPECT_TRUE(ReportsNegativeCycle(graph, 0, status));
    } else {
      EXPECT_TRUE(NamesNegativeTwoWayLinks(graph, 0, status));
      if (TakesNegativeTwoWay()) {
        EXPECT_THAT(status, Fails(StatusCode::kFailedPrecondition, "cost the same both ways"));
      }
    }
    ASSERT_FALSE(HasFailure()) << "seed " << seed << Describe(graph);
  }
  EXPECT_EQ(answers > 500 && cycles > 300, TakesNegative()) << answers << ", " << cycles;
}

TEST_P(EveryAlgorithm, PassesTheCertificateOnLargerGraphs) {
  Random random(7);
  for (const int bits : {0, 2, 7, 12, 16, 24, 45}) {
    for (const bool mixed_scales : {false, true}) {
      // A stack takes exponential time on all but small graphs.
      const NodeIndex nodes = GetParam() == "ford-lifo" ? 150 : 2000;
      Digraph digraph = RandomGraph(Suited({.min_nodes = nodes / 2,
                                            .max_nodes = nodes,
                                            .max_links_per_node = 5,
                                            .max_weight = Weight{1} << bits,
                                            .tolled = mixed_scales ? 0 : 0.1}),
                                    random);
      const bool rescale = mixed_scales && GetParam() != "breadth-first";
      for (LinkIndex link = 0; rescale && link < digraph.link_count(); ++link) {
        const uint32_t shift = random.Below(static_cast<size_t>(bits) + 1);
        for (const ArcId arc : {ForwardArc(link), BackwardArc(link)}) {
          const Weight weight = digraph.view().weight(arc);
          if (weight != kInfinity) digraph.SetWeight(arc, (weight >> shift) + 1);
        }
      }
      DerivedCache cache;
      const SearchOptions options = {GetParam(), /*verify=*/true, &cache};
      Budget budget;
      for (NodeIndex root = 0; root < 4; ++root) {
        ASSERT_OK(FindPath(digraph.view(), root, root + 50, options, budget)) << bits;
        if (!MakesTrees()) continue;
        const GraphView graph = root % 2 == 0 ? digraph.view() : digraph.view().Reversed();
        ASSERT_OK(FindTree(graph, root, options, budget)) << bits;
      }
    }
  }
}

TEST_P(EveryAlgorithm, StopsAtTheDeadlineAndWhenCancelled) {
  const Weight far = GetParam() == "breadth-first" ? 1 : 2;
  const Digraph digraph(3, std::vector<WeightedLink>{{0, 1, 1, 1, true}, {1, 2, far, far, true}});
  DerivedCache cache;
  const SearchOptions options = {.algorithm = GetParam(), .cache = &cache};
  const std::atomic<bool> cancelled = true;
  for (int warm = 0; warm < 2; ++warm) {
    Budget late({.deadline = Budget::Clock::now()});
    EXPECT_THAT(FindPath(digraph.view(), 0, 2, options, late),
                Fails(StatusCode::kDeadlineExceeded, ""));
    Budget unwanted({.cancelled = &cancelled});
    EXPECT_THAT(FindPath(digraph.view(), 0, 2, options, unwanted),
                Fails(StatusCode::kCancelled, ""));
    Budget unlimited;
    EXPECT_OK(FindPath(digraph.view(), 0, 2, options, unlimited));
  }
}

INSTANTIATE_TEST_SUITE_P(Search, EveryAlgorithm, testing::ValuesIn(PathAlgorithmNames()),
                         [](const auto& test) {
                           std::string name(test.param);
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST(Search, SuggestsTheNameThatWasMeant) {
  const Digraph digraph(1, {});
  Budget budget;
  EXPECT_THAT(FindTree(digraph.view(), 0, {.algorithm = "radix-heep"}, budget),
              Fails(StatusCode::kInvalidArgument, "did you mean 'radix-heap'?"));
  EXPECT_THAT(FindTree(digraph.view(), 0, {.algorithm = "bidirectional"}, budget),
              Fails(StatusCode::kInvalidArgument, "for a tree (there are auto, band-search, bre"));
}

TEST(Search, AutoNamesWhatRanAndThatNameGivesTheSameTree) {
  const auto ring = [](NodeIndex size, Weight spread) {
    std::vector<WeightedLink> links;
    for (NodeIndex node = 0; node < size; ++node) {
      const Weight weight = 5 + node % spread;
      links.push_back({node, (node + 1) % size, weight, weight, true});
    }
    return Digraph(size, links);
  };
  const std::vector<std::pair<Digraph, std::string_view>> cases = {{ring(100, 1), "breadth-first"},
                                                                   {ring(100, 3), "ford-deque"},
                                                                   {ring(1000, 3), "band-search"},
                                                                   {ring(50'000, 3), "ford-deque"}};
  for (const auto& [digraph, name] : cases) {
    Budget budget;
    ASSERT_OK_AND_ASSIGN(const TreeAnswer chosen, FindTree(digraph.view(), 0, {}, budget));
    EXPECT_EQ(chosen.algorithm, name);
    ASSERT_OK_AND_ASSIGN(const TreeAnswer asked, FindTree(digraph.view(), 0, {name}, budget));
    EXPECT_TRUE(std::ranges::equal(asked.tree.parent, chosen.tree.parent)) << name;
    ASSERT_OK_AND_ASSIGN(const TreeAnswer bands,
                         FindTree(digraph.view(), 0, {"band-search"}, budget));
    EXPECT_EQ(bands.algorithm, "band-search");
    EXPECT_TRUE(std::ranges::equal(bands.tree.distance, chosen.tree.distance)) << name;
  }
}

TEST(Search, BreadthFirstNamesTwoLinksWhoseCostsDiffer) {
  const Digraph digraph(3, std::vector<WeightedLink>{{0, 1, 2}, {0, 2, kInfinity}, {1, 2, 3}});
  Budget budget;
  const auto answer = FindTree(digraph.view(), 0, {.algorithm = "breadth-first"}, budget);
  EXPECT_THAT(answer, Fails(StatusCode::kFailedPrecondition, "cost the same"));
  EXPECT_THAT(LinksOf(answer.status()), ElementsAre(0, 2));
}

TEST(Search, ThorupNamesTheLinkThatRulesItOut) {
  const std::vector<std::pair<WeightedLink, std::string>> faults = {
      {{1, 2, 3}, "is one-way"},
      {{1, 2, 3, kInfinity, true}, "is one-way"},
      {{1, 2, 3, 4, true}, "has another cost on the way back"},
      {{1, 2, 0, 0, true}, "costs nothing"}};
  for (const auto& [link, fault] : faults) {
    const Digraph digraph(3, std::vector<WeightedLink>{{0, 1, 1, 1, true}, link});
    Budget budget;
    const auto answer = FindTree(digraph.view(), 0, {.algorithm = "thorup"}, budget);
    EXPECT_THAT(answer, Fails(StatusCode::kFailedPrecondition, fault));
    EXPECT_THAT(answer, Fails(StatusCode::kFailedPrecondition, "use 'dinitz-thorup'"));
    EXPECT_THAT(LinksOf(answer.status()), ElementsAre(1));
  }
}

TEST(Search, ThorupKeepsOneHierarchyOfLinearSize) {
  GraphRecipe recipe = kTwoWayPositive;
  recipe.min_nodes = recipe.max_nodes = 500;
  recipe.max_weight = Weight{1} << 45;
  Random random(1);
  const Digraph digraph = RandomGraph(recipe, random);
  DerivedCache cache;
  Budget budget;
  ASSERT_OK(FindTree(digraph.view(), 0, {"thorup", true, &cache}, budget));
  const auto hierarchy = cache.Find<ThorupHierarchy>();
  ASSERT_NE(hierarchy, nullptr);
  EXPECT_LE(hierarchy->bucket_count, 8 * 500);
  ASSERT_OK(FindTree(digraph.view().Reversed(), 1, {"thorup", true, &cache}, budget));
  EXPECT_EQ(cache.Find<ThorupHierarchy>(), hierarchy);
}

TEST(Search, AStackThatNeedsExponentialTimeStopsAtTheDeadline) {
  // From each node, the dear arc to the next is explored in full before the free detour to it.
  constexpr NodeIndex kStages = 50;
  std::vector<WeightedLink> links;
  for (NodeIndex i = 0; i < kStages; ++i) {
    links.push_back({2 * i, 2 * i + 2, Weight{1} << (kStages - i)});
    links.push_back({2 * i, 2 * i + 1, 0});
    links.push_back({2 * i + 1, 2 * i + 2, 0});
  }
  const Digraph digraph(2 * kStages + 1, links);
  Budget budget({.deadline = Budget::Clock::now() + std::chrono::milliseconds(20)});
  EXPECT_THAT(FindTree(digraph.view(), 0, {.algorithm = "ford-lifo"}, budget),
              Fails(StatusCode::kDeadlineExceeded, ""));
}

TEST(Search, VerifiesNegativeOneWayLinksButNotNegativeTwoWayOnes) {
  const Digraph digraph(4, std::vector<WeightedLink>{{0, 1, -1}, {2, 3, -3, -3, true}});
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const PathAnswer answer,
                       FindPath(digraph.view(), 0, 1, {.verify = true}, budget));
  EXPECT_TRUE(answer.verified);
  EXPECT_THAT(FindTree(digraph.view(), 2, {.verify = true}, budget),
              Fails(StatusCode::kFailedPrecondition, "cannot be verified"));
  EXPECT_THAT(FindPath(digraph.view(), 2, 3, {.verify = true}, budget),
              Fails(StatusCode::kFailedPrecondition, "cannot be verified"));
}

TEST(Certificate, RejectsEveryKindOfWrongPath) {
  Digraph digraph(
      4, std::vector<WeightedLink>{{0, 1, 0, 0, true}, {1, 2, 2}, {0, 2, 3}, {0, 3, 1}, {3, 2, 1}});
  digraph.SetRelays(3, false);
  const GraphView graph = digraph.view();
  Budget budget;
  ASSERT_OK_AND_ASSIGN(TreeAnswer answer, FindTree(graph, 0, {}, budget));
  EXPECT_OK(VerifyPath(graph, answer.tree, 2, Path{2, {0, 2}}));
  const std::vector<std::optional<Path>> wrong = {
      std::nullopt,    Path{3, {4}},          Path{2, {4}}, Path{2, {2}},
      Path{2, {6, 8}}, Path{2, {0, 1, 0, 2}}, Path{2, {0}}, Path{2, {99}}};
  for (const std::optional<Path>& path : wrong) {
    EXPECT_THAT(VerifyPath(graph, answer.tree, 2, path), Fails(StatusCode::kInternal, "the path"));
  }
  answer.tree.distance.Mutable(2) = 3;
  answer.tree.parent.Mutable(2) = 4;
  EXPECT_THAT(VerifyPath(graph, answer.tree, 2, Path{3, {4}}),
              Fails(StatusCode::kInternal, "has a shorter path"));
}

}  // namespace
}  // namespace pathkeeper
