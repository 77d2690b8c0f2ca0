// Random batches of every kind of change, judged by ModelNetwork.

#include <algorithm>
#include <array>
#include <limits>
#include <list>

#include "ask.h"
#include "gtest/gtest.h"
#include "model_network.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/watch/path_watch.h"
#include "pathkeeper/core/live/watch/tree_watch.h"
#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using RouteMap = std::map<std::string, Route>;

RouteMap WithoutParents(RouteMap routes) {
  for (auto& [id, route] : routes) route.parent = route.link = "";
  return routes;
}

class RandomUpdates : public testing::Test {
 protected:
  void Restart() {
    model_ = {};
    graph_ = graphs_.Make({});
    while (model_.links.size() < 8)
      ASSERT_OK(ApplyChanges(*graph_, model_.RandomBatch(5, random_).changes));
  }

  // A few batches that share a repair. Some end in a bad change, and must leave no trace.
  void ApplyRound() {
    std::vector<Batch> batches;
    std::vector<bool> valid;
    for (uint32_t left = 1 + random_.Below(3); left > 0; --left) {
      ModelNetwork trial = model_;
      batches.push_back(trial.RandomBatch(4, random_));
      valid.push_back(random_.Chance(0.85));
      if (!valid.back()) batches.back().changes.emplace_back(RemoveLink{{"never there"}});
      if (valid.back()) model_ = trial;
    }
    const RoundResult round = graph_->Apply(batches);
    for (size_t i = 0; i < batches.size(); ++i) {
      ASSERT_EQ(round.batches[i].status.ok(), valid[i]) << round.batches[i].status;
    }
    const ModelNetwork held = ModelOf(graph_->snapshot()->network);
    ASSERT_EQ(held.nodes, model_.nodes);
    ASSERT_EQ(held.links, model_.links);
  }

  ViewSpec RandomView() {
    ViewSpec view;
    if (random_.Chance(0.5)) return view;
    view.metric = static_cast<Metric>(random_.Below(3));
    if (random_.Chance(0.3)) view.filter.exclude_any = {"red"};
    if (random_.Chance(0.2)) view.filter.exclude_srlgs = {"duct"};
    if (random_.Chance(0.2)) view.filter.min_bandwidth = 50;
    return view;
  }

  RouteMap Query(const TreeSpec& spec, const testing::Matcher<std::string_view>& algorithm) {
    Budget budget;
    const absl::StatusOr<TreeRoutes> answer = AskTree(
        *graph_,
        {.root = *spec.root, .reverse = spec.reverse, .options = spec.options, .verify = true},
        budget);
    EXPECT_OK(answer);
    EXPECT_THAT(answer->report.algorithm, algorithm);
    return RoutesByNode(answer->routes);
  }

  Random random_{7};
  TestGraphs graphs_;
  ModelNetwork model_;
  std::shared_ptr<LiveGraph> graph_;
};

TEST_F(RandomUpdates, EveryTrackedTreeEqualsExhaustiveSearchAndItsCertificate) {
  for (int run = 0; run < 60; ++run) {
    Restart();
    TreeSpec spec{.reverse = run % 2 == 1, .options = {RandomView()}};
    ASSERT_OK(graph_->Track(spec));
    for (int round = 0; round < 30; ++round) {
      ASSERT_NO_FATAL_FAILURE(ApplyRound());
      ASSERT_EQ(graph_->snapshot()->tree_count, model_.nodes.size());
      for (const auto& [id, node] : model_.nodes) {
        spec.root = id;
        ASSERT_EQ(WithoutParents(Query(spec, testing::Eq(kTrackedTree))),
                  model_.Routes(spec.options.view, id, spec.reverse));
      }
    }
  }
}

TEST_F(RandomUpdates, CostChangesDoAndSayWhatTheirPatchesWould) {
  const std::vector<double> costs = {0,
                                     1,
                                     7,
                                     2.5,
                                     0.000001,
                                     1.0 / 3,
                                     999'999'999.5,
                                     1e9,
                                     1e17,
                                     -1,
                                     std::numeric_limits<double>::quiet_NaN()};
  const std::vector<Link> links = {{"ab", "a", "b", 1},
                                   {"bc", "b", "c", 2, 5},
                                   {.id = "cd", .source = "c", .target = "d", .directed = true},
                                   {.id = "ad", .source = "a", .target = "d", .directed = true}};
  const std::vector<std::string> ids = {"ab", "bc", "cd", "ad", "ab", "bc", "cd", "ad", "ae", ""};
  const auto pick = [&](const auto& list) {
    return list[random_.Below(static_cast<uint32_t>(list.size()))];
  };
  TestGraphs other_graphs;
  const std::array graphs = {graphs_.Make(links), other_graphs.Make(links)};
  for (const auto& graph : graphs) ASSERT_OK(graph->Track({"a"}));
  const auto routes = [](LiveGraph& graph) -> absl::StatusOr<RouteMap> {
    Budget budget;
    PK_ASSIGN_OR_RETURN(const TreeRoutes tree, AskTree(graph, {.root = "a"}, budget));
    return RoutesByNode(tree.routes);
  };
  int accepted = 0;
  for (int i = 0; i < 3000; ++i) {
    Batch compact;
    Batch patches;
    for (uint32_t left = random_.Below(4); left > 0; --left) {
      compact.first_costs.push_back({pick(ids), pick(costs)});
      patches.changes.emplace_back(compact.first_costs.back().AsPatch());
    }
    if (random_.Chance(0.5)) {
      compact.changes.emplace_back(PatchLink{{pick(ids)}, pick(costs)});
      patches.changes.push_back(compact.changes.back());
    }
    const BatchResult result = graphs[0]->Apply({&compact, 1}).batches.at(0);
    const BatchResult expected = graphs[1]->Apply({&patches, 1}).batches.at(0);
    accepted += int{expected.status.ok()};
    ASSERT_EQ(result.status, expected.status);
    ASSERT_EQ(result.report.notices, expected.report.notices);
    ASSERT_EQ(ModelOf(graphs[0]->snapshot()->network).links,
              ModelOf(graphs[1]->snapshot()->network).links);
    ASSERT_EQ(routes(*graphs[0]), routes(*graphs[1]));
  }
  EXPECT_GT(accepted, 1000);
  EXPECT_LT(accepted, 2000);
}

TEST_F(RandomUpdates, AWatchersCopyEqualsAQueryHoweverSeldomItReads) {
  struct Subscriber {
    TreeSpec spec;
    double eagerness;
    bool woken = true;
    std::unique_ptr<TreeWatch> watch;
    RouteMap copy;
  };
  for (int run = 0; run < 60; ++run) {
    Restart();
    std::list<Subscriber> subscribers;
    for (int round = 0; round < 60; ++round) {
      while (subscribers.size() < 3) {
        Subscriber& joining = subscribers.emplace_back(
            Subscriber{{model_.RandomNode(random_), random_.Chance(0.3), {RandomView()}},
                       random_.Chance(0.5) ? 1 : 0.2});
        ASSERT_OK_AND_ASSIGN(joining.watch, TreeWatch::Start(graph_, joining.spec,
                                                             [&joining] { joining.woken = true; }));
      }
      ASSERT_NO_FATAL_FAILURE(ApplyRound());
      std::erase_if(subscribers, [&](Subscriber& reader) {
        if (!random_.Chance(reader.eagerness)) return false;
        Budget budget;
        const absl::StatusOr<TreeNews> news = reader.watch->Poll(budget);
        EXPECT_TRUE(std::exchange(reader.woken, false) || (news.ok() && news->empty()));
        if (!news.ok()) {
          EXPECT_THAT(news,
                      Fails(absl::StatusCode::kNotFound, *reader.spec.root + "' was removed"));
          return true;
        }
        for (const std::string& id : news->removed) EXPECT_EQ(reader.copy.erase(id), 1);
        for (const auto& [id, route] : RoutesByNode(news->routes)) {
          EXPECT_NE(std::exchange(reader.copy[id], route), route) << "an event without a change";
        }
        EXPECT_EQ(reader.copy, Query(reader.spec, testing::Eq(kTrackedTree)));
        return false;
      });
      ASSERT_FALSE(HasFailure());
    }
    subscribers.clear();
    EXPECT_EQ(graph_->snapshot()->tree_count, 0);
  }
}

TEST_F(RandomUpdates, WatchedPathsAreAlwaysTheBest) {
  for (int run = 0; run < 200; ++run) {
    Restart();
    PathQuery query{model_.RandomNode(random_),
                    model_.RandomNode(random_),
                    {RandomView()},
                    1 + random_.Below(3)};
    if (random_.Chance(0.3)) query.max_hops = 2;
    if (random_.Chance(0.3)) query.max_delay = 3;
    bool woken = true;
    ASSERT_OK_AND_ASSIGN(const auto watch, PathWatch::Start(graph_, query, [&] { woken = true; }));
    std::vector<NamedPath> copy;
    for (int round = 0; round < 20; ++round) {
      ASSERT_NO_FATAL_FAILURE(ApplyRound());
      if (!model_.nodes.contains(query.source) || !model_.nodes.contains(query.target)) break;
      if (random_.Chance(0.2)) continue;
      if (std::exchange(woken, false)) {
        Budget budget;
        ASSERT_OK_AND_ASSIGN(const PathNews news, watch->Poll(budget));
        ASSERT_OK(news.fault);
        copy = news.paths.value_or(copy);
      }
      std::vector<ModelPath> all = model_.Paths(query.options.view, query.source, query.target);
      const auto delay_of = [&](const std::vector<std::string>& links) {
        int64_t hundredths = 0;
        for (const std::string& id : links)
          hundredths += std::llround(*model_.links.at(id).delay * 100);
        return static_cast<double>(hundredths) / 100;
      };
      std::erase_if(all, [&](const ModelPath& path) {
        return path.links.size() > query.max_hops.value_or(99) ||
               delay_of(path.links) > query.max_delay.value_or(99);
      });
      ASSERT_EQ(copy.size(), std::min(all.size(), *query.k));
      for (size_t i = 0; i < copy.size(); ++i) {
        const ModelPath reported{all[i].hundredths, copy[i].nodes, copy[i].links};
        ASSERT_EQ(copy[i].cost, static_cast<double>(all[i].hundredths) / 100);
        ASSERT_EQ(std::count(all.begin(), all.end(), reported), 1);
        if (query.max_delay) {
          ASSERT_EQ(copy[i].delay, delay_of(copy[i].links));
        }
      }
    }
  }
}

TEST_F(RandomUpdates, WhatIfForetellsTheRoutesAndChangesNothing) {
  const auto fresh_search = testing::AnyOf("band-search", "breadth-first", "ford-deque");
  for (int run = 0; run < 400; ++run) {
    if (run % 20 == 0) Restart();
    const TreeSpec spec{model_.RandomNode(random_), random_.Chance(0.3), {RandomView()}};
    RouteMap routes = Query(spec, fresh_search);
    const Batch batch = model_.RandomBatch(4, random_);
    const uint64_t revision = graph_->snapshot()->stamp.revision;
    Budget budget;
    const absl::StatusOr<WhatIfAnswer> answer =
        AskWhatIf(*graph_, {*spec.root, spec.reverse, spec.options}, batch, budget);
    ASSERT_EQ(graph_->snapshot()->stamp.revision, revision);
    ASSERT_EQ(Query(spec, fresh_search), routes);
    ASSERT_OK(ApplyChanges(*graph_, batch.changes));
    if (!answer.ok()) {
      ASSERT_THAT(answer, Fails(absl::StatusCode::kInvalidArgument, "removes the root"));
      continue;
    }
    for (size_t i = 0; i < answer->size(); ++i) {
      RouteChange change = (*answer)[i];
      ASSERT_NE(change.before, change.after);
      if (change.before) routes.erase(change.before->node);
      if (!change.after) continue;
      std::sort(change.after->next_hops.begin(), change.after->next_hops.end());
      routes[change.after->node] = *change.after;
    }
    ASSERT_EQ(WithoutParents(routes), model_.Routes(spec.options.view, *spec.root, spec.reverse));
  }
}

}  // namespace
}  // namespace pathkeeper
