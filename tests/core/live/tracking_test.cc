#include <atomic>
#include <thread>

#include "ask.h"
#include "gtest/gtest.h"
#include "model_network.h"

#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/core/live/watch/path_watch.h"
#include "pathkeeper/core/live/watch/tree_watch.h"
#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

class Tracking : public testing::Test {
 protected:
  absl::StatusOr<Route> RouteTo(const std::string& node, const ViewSpec& view = {}) {
    PK_ASSIGN_OR_RETURN(const TreeRoutes tree,
                        AskTree(*graph_, {.root = "a", .options = {view}}, budget_));
    return RoutesByNode(tree.routes).at(node);
  }

  TestGraphs graphs_;
  Budget budget_;
  // A diamond with a tail.
  std::shared_ptr<LiveGraph> graph_ = graphs_.Make({{"ab", "a", "b", 1, {}, true},
                                                    {"ac", "a", "c", 2, {}, true},
                                                    {"bd", "b", "d", 1, {}, true},
                                                    {"cd", "c", "d", 1, {}, true},
                                                    {"de", "d", "e", 1, {}, true}});
};

TEST_F(Tracking, OnATieANodeKeepsItsParentAlsoWhenUnitsChange) {
  ASSERT_OK(graph_->Track({"a"}));
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"ab"}, 3}}));
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"ab"}, 1.5}, PatchLink{{"bd"}, 1.5}}));
  EXPECT_EQ(*RouteTo("d"), (Route{"d", 3, "c", "cd", {{"b", "ab"}, {"c", "ac"}}}));
}

TEST_F(Tracking, ATreeSurvivesANegativeCycleComingAndGoing) {
  ASSERT_OK_AND_ASSIGN(const auto watch, TreeWatch::Start(graph_, {"a"}, [] {}));
  ASSERT_EQ(watch->Poll(budget_)->routes.size(), 5);
  ASSERT_OK(ApplyChanges(*graph_, {PutLink{{"eb", "e", "b", -3, {}, true}}}));
  const auto names_the_cycle = testing::AllOf(Fails(absl::StatusCode::kFailedPrecondition, "'bd'"),
                                              Fails(absl::StatusCode::kFailedPrecondition, "'eb'"));
  EXPECT_THAT(watch->Poll(budget_)->fault, names_the_cycle);
  EXPECT_THAT(graph_->ListTrees().trees.at(0).fault, names_the_cycle);
  EXPECT_THAT(RouteTo("e").status(), names_the_cycle);

  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"eb"}, -2}, PatchLink{{"ac"}, -1}}));
  ASSERT_OK_AND_ASSIGN(const TreeNews news, watch->Poll(budget_));
  EXPECT_OK(news.fault);
  EXPECT_EQ(RoutesByNode(news.routes).at("b"), (Route{"b", -1, "e", "eb", {{"c", "ac"}}}));
}

TEST_F(Tracking, NextHopsAreThoseOfSimplePathsBehindANegativeTwoWayLink) {
  graph_ = graphs_.Make({{"ab", "a", "b", 4}, {"ac", "a", "c", 5}, {"bc", "b", "c", -3}});
  EXPECT_EQ(RouteTo("b")->next_hops, (std::vector<NamedHop>{{"c", "ac"}}));
  EXPECT_EQ(RouteTo("c")->next_hops, (std::vector<NamedHop>{{"b", "ab"}}));
}

TEST_F(Tracking, ALinkThatLacksTheMetricIsNamedUntilItIsMended) {
  const ViewSpec by_delay{Metric::kDelay, {.exclude_nodes = {"c", "d"}}};
  EXPECT_THAT(graph_->Track({"a", false, {by_delay}}),
              Fails(absl::StatusCode::kFailedPrecondition, "'ab' has no delay"));
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{.link = {"ab"}, .delay = 2.5}}));
  ASSERT_OK(graph_->Track({"a", false, {by_delay}}));
  ASSERT_OK(ApplyChanges(*graph_, {PutLink{{"ae", "a", "e"}}}));
  EXPECT_THAT(RouteTo("b", by_delay),
              Fails(absl::StatusCode::kFailedPrecondition, "'ae' has no delay"));
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{.link = {"ae"}, .delay = 1}}));
  EXPECT_EQ(RouteTo("e", by_delay)->distance, 1);
}

TEST_F(Tracking, AnUntrackedTreeStaysForItsWatcher) {
  EXPECT_EQ(graph_->Track({})->changed, 5);
  EXPECT_EQ(graph_->Track({"a"})->changed, 0);
  ASSERT_OK_AND_ASSIGN(auto watch, TreeWatch::Start(graph_, {"a"}, [] {}));
  EXPECT_EQ(graph_->Untrack({})->tree_count, 1);
  watch.reset();
  ASSERT_OK(ApplyChanges(*graph_, {PutNode{{"f"}}}));
  EXPECT_TRUE(graph_->ListTrees().trees.empty());
}

TEST_F(Tracking, PastALimitNothingIsTracked) {
  graphs_.limits.max_trees = 4;
  EXPECT_THAT(graph_->Track({}), Fails(absl::StatusCode::kResourceExhausted, "--max-trees"));
  EXPECT_TRUE(graph_->ListTrees().rules.empty());
  EXPECT_EQ(graph_->snapshot()->tree_count, 0);
}

TEST_F(Tracking, AnAuditRebuildsATreeThatARepairGotWrong) {
  static constexpr RepairAlgorithm kIdle{
      "idle", [](const auto&, const auto&, const auto&, auto&) { return true; }, true};
  ASSERT_OK(graph_->Track({"a"}, kIdle));
  EXPECT_EQ(graph_->AuditNextTree(), AuditResult::kPassed);
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"de"}, 5}}));
  ASSERT_EQ(RouteTo("e")->distance, 3);
  EXPECT_THAT(AskTree(*graph_, {.root = "a", .verify = true}, budget_),
              Fails(absl::StatusCode::kInternal, ""));
  EXPECT_EQ(graph_->AuditNextTree(), AuditResult::kRebuilt);
  EXPECT_EQ(RouteTo("e")->distance, 7);
}

TEST_F(Tracking, AnUpdateThatCannotAffectWatchedPathsWakesNobody) {
  int wakes = 0;
  ASSERT_OK_AND_ASSIGN(
      const auto watch,
      PathWatch::Start(graph_, {.source = "a", .target = "d", .k = 1}, [&] { ++wakes; }));
  ASSERT_TRUE(watch->Poll(budget_)->searched);
  for (const double cost : {9, 4, 1})
    ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"ac"}, cost}, PatchLink{{"de"}, cost}}));
  EXPECT_EQ(wakes, 0);
  EXPECT_FALSE(watch->Poll(budget_)->searched);
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"ac"}, 0}}));
  EXPECT_EQ(wakes, 1);
  EXPECT_EQ(watch->Poll(budget_)->paths->at(0).links, (std::vector<std::string>{"ac", "cd"}));
}

TEST_F(Tracking, ReplacingOrDeletingAGraphEndsItsWatches) {
  Executor executor;
  Catalog catalog({graphs_.limits, executor, executor});
  catalog.Put(graph_);
  int wakes = 0;
  ASSERT_OK_AND_ASSIGN(const auto first, TreeWatch::Start(graph_, {"a"}, [&] { ++wakes; }));
  catalog.Put(graph_ = graphs_.Make({{"ab", "a", "b"}}));
  EXPECT_THAT(first->Poll(budget_), Fails(absl::StatusCode::kAborted, "replaced"));
  ASSERT_OK_AND_ASSIGN(const auto second, PathWatch::Start(graph_, {"a", "b"}, [&] { ++wakes; }));
  ASSERT_OK(catalog.Remove("g"));
  EXPECT_THAT(second->Poll(budget_), Fails(absl::StatusCode::kNotFound, "deleted"));
  EXPECT_EQ(wakes, 2);
}

// Each batch sets every link of a ring to the revision that it makes, so a torn or stale answer
// cannot match the revision that it states.
TEST(Concurrency, EveryAnswerIsRightForTheRevisionThatItStates) {
  constexpr int kNodes = 60;
  constexpr uint64_t kLastRevision = 400;
  std::vector<Link> ring;
  ring.reserve(kNodes);
  for (int i = 0; i < kNodes; ++i)
    ring.push_back({"", std::to_string(i), std::to_string((i + 1) % kNodes), 1, {}, true});
  TestGraphs graphs;
  WorkerPool pool(2, 2);
  const auto graph =
      std::make_shared<LiveGraph>(NewGraphStamp("g"), graphs.Make(ring)->snapshot()->network,
                                  Environment{graphs.limits, pool, pool});
  ASSERT_OK(graph->Track({}));
  const auto until_the_end = [&](auto read) {
    return std::jthread([read] {
      for (uint64_t revision = 0; revision < kLastRevision && !testing::Test::HasFailure();) {
        Budget budget;
        const auto [stamp, cost] = read(budget);
        EXPECT_EQ(cost, static_cast<double>(10 * stamp.revision));
        EXPECT_LE(std::exchange(revision, stamp.revision), stamp.revision);
      }
    });
  };
  const auto tree_watch = *TreeWatch::Start(graph, {"0"}, [] {});
  const auto path_watch = *PathWatch::Start(graph, {.source = "0", .target = "10", .k = 2}, [] {});
  double tree_cost = 0;
  double path_cost = 0;
  const std::array readers = {
      until_the_end([&](Budget& budget) {
        const TreeRoutes tree = *AskTree(*graph, {.root = "0", .verify = true}, budget);
        EXPECT_NE(graph->AuditNextTree(), AuditResult::kRebuilt);
        return std::pair(tree.report.stamp, tree.routes[10].distance);
      }),
      until_the_end([&](Budget& budget) {
        const TreeNews news = *tree_watch->Poll(budget);
        if (!news.empty()) tree_cost = RoutesByNode(news.routes).at("10").distance;
        return std::pair(news.report.stamp, tree_cost);
      }),
      until_the_end([&](Budget& budget) {
        const PathNews news = *path_watch->Poll(budget);
        if (news.paths) path_cost = news.paths->at(0).cost;
        return std::pair(news.report.stamp, path_cost);
      }),
      until_the_end([&](Budget& budget) {
        const TreeNews news = *(*TreeWatch::Start(graph, {"10", true}, [] {}))->Poll(budget);
        return std::pair(news.report.stamp, news.routes[0].distance);
      })};
  for (uint64_t revision = 2; revision <= kLastRevision; ++revision) {
    std::vector<Change> changes;
    changes.reserve(kNodes);
    for (int i = 0; i < kNodes; ++i)
      changes.emplace_back(PatchLink{{"l" + std::to_string(i)}, static_cast<double>(revision)});
    EXPECT_OK(ApplyChanges(*graph, changes));
  }
}

}  // namespace
}  // namespace pathkeeper
