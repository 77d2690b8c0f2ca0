#include <latch>
#include <thread>

#include "ask.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "model_network.h"

#include "pathkeeper/core/live/watch/tree_watch.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

// Writes down the steps that it is taken through.
class StepRecorder final : public Follower {
 public:
  absl::Status Prepare(EditRound& round) override {
    steps += "prepare " + std::to_string(round.revision) + ", ";
    return verdict;
  }
  void Abandon(const Snapshot& standing) override {
    steps += "back to " + std::to_string(standing.stamp.revision) + ", ";
  }
  void Follow(EditRound& /*round*/) override {
    steps += "follow, ";
    while_following();
  }
  void Announce(const std::shared_ptr<const Snapshot>& snapshot) override {
    steps += "announce " + std::to_string(snapshot->stamp.revision) + ", ";
  }

  std::string steps;
  absl::Status verdict;
  std::function<void()> while_following = [] {};
};

class Rounds : public testing::Test {
 protected:
  absl::Status Reprice(double cost, const absl::Status& journal = absl::OkStatus()) {
    const auto commit = [&](const AcceptedRound&) {
      recorder_.steps += "journal, ";
      return journal;
    };
    return graph_->Apply(std::vector{Batch{{PatchLink{{"ab"}, cost}}}}, {commit}).batches[0].status;
  }

  TestGraphs graphs_;
  Budget budget_;
  StepRecorder recorder_;
  std::shared_ptr<LiveGraph> graph_ = graphs_.Make({{"ab", "a", "b", 1}, {"bc", "b", "c", 1}});
};

TEST_F(Rounds, AFollowerPreparesBeforeTheJournalAndFollowsOnlyWhatIsDurable) {
  GraphWriter::Turn(graph_->writer()).Register(recorder_);
  ASSERT_OK(Reprice(2));
  EXPECT_EQ(std::exchange(recorder_.steps, ""), "prepare 2, journal, follow, announce 2, ");
  EXPECT_THAT(Reprice(3, absl::DataLossError("disk")), Fails(StatusCode::kDataLoss, "disk"));
  EXPECT_EQ(std::exchange(recorder_.steps, ""), "prepare 3, journal, back to 2, ");
  recorder_.verdict = absl::ResourceExhaustedError("full");
  EXPECT_THAT(Reprice(4), Fails(StatusCode::kResourceExhausted, "full"));
  EXPECT_EQ(recorder_.steps, "prepare 3, back to 2, ");
  EXPECT_EQ(AskTree(*graph_, {"a"}, budget_)->routes[2].distance, 3);
}

TEST_F(Rounds, AReaderWaitsForARepairOnlyIfItBorrowsATreeAndOnlyWithinItsBudget) {
  ASSERT_OK(graph_->Track({"a"}));
  GraphWriter::Turn(graph_->writer()).Register(recorder_);
  std::latch repairing(1);
  std::latch done(1);
  recorder_.while_following = [&] {
    repairing.count_down();
    done.wait();
  };
  const std::jthread writer([&] { EXPECT_OK(Reprice(2)); });
  repairing.wait();
  Budget none({.deadline = Budget::Clock::time_point::min()});
  EXPECT_OK(graph_->Read({.tree_from = "b"}, none));
  EXPECT_THAT(graph_->Read({.tree_from = "a"}, none), Fails(StatusCode::kDeadlineExceeded, ""));
  done.count_down();
}

TEST_F(Rounds, ACancelledRequestTracksNothing) {
  const std::atomic<bool> cancelled = true;
  const TreeSpec all_by_hops{.options = {{Metric::kHops}}};
  EXPECT_THAT(graph_->Track(all_by_hops, false, {}, {.cancelled = &cancelled}),
              Fails(StatusCode::kCancelled, ""));
  EXPECT_TRUE(graph_->ListTrees().rules.empty());
  EXPECT_TRUE(graph_->snapshot()->kept_views.empty());
}

TEST_F(Rounds, AViewAtFaultStaysSoWhenTheRoundThatMendsItIsRefused) {
  const TreeQuery by_delay{.root = "a", .options = {{Metric::kDelay}}};
  ASSERT_OK(graph_->Track({"a", false, by_delay.options}, /*replaying=*/true));
  const auto set_delay = [](const char* link) { return PatchLink{.link = {link}, .delay = 1}; };
  graph_->Apply(std::vector{Batch{{set_delay("ab")}}},
                {[](const auto&) { return absl::DataLossError(""); }});
  ASSERT_OK(ApplyChanges(*graph_, {set_delay("bc")}));
  EXPECT_THAT(AskTree(*graph_, by_delay, budget_),
              Fails(StatusCode::kFailedPrecondition, "'ab' has no delay"));
}

TEST_F(Rounds, AtTheLimitANewNodeTakesThePlaceOfARemovedOnesTree) {
  graphs_.limits.max_trees = 3;
  ASSERT_OK(graph_->Track({}));
  ASSERT_OK(ApplyChanges(*graph_, {RemoveNode{"a"}, PutNode{{"d"}}}));
  EXPECT_EQ(graph_->ListTrees().trees.back().spec.root, "d");
}

std::vector<Link> Grid(int side) {
  std::vector<Link> links;
  for (int node = 0; node < side * side; ++node) {
    for (const int next : {node % side + 1 < side ? node + 1 : -1, node + side}) {
      if (next < 0 || next >= side * side) continue;
      links.push_back(
          {"", std::to_string(node), std::to_string(next), 1.0 + (node * 7 + next) % 9});
    }
  }
  return links;
}

// The first request for memory is refused, then the second, and so on until the batch is accepted.
// A twin that is never refused is the judge.
TEST(RefusedMemory, WhereverARoundIsRefusedItChangesNothingAndCanBeTriedAgain) {
  TestGraphs graphs;
  TestGraphs unlimited;
  const std::shared_ptr<LiveGraph> graph = graphs.Make(Grid(40));
  const std::shared_ptr<LiveGraph> twin = unlimited.Make(Grid(40));
  const std::vector<TreeQuery> trees = {{"0"},
                                        {"777", true},
                                        {"5", false, {{Metric::kHops}}},
                                        {"9", false, {{.filter = {.exclude_links = {"l8"}}}}}};
  for (const TreeQuery& tree : trees)
    ASSERT_OK(graph->Track({tree.root, tree.reverse, tree.options}));
  int grants = 0;
  graphs.limits.admit_memory = [&](size_t) {
    return grants-- > 0 ? absl::OkStatus() : absl::ResourceExhaustedError("refused");
  };

  const auto expect_the_twins_routes = [&] {
    ASSERT_EQ(graph->snapshot()->stamp.revision, twin->snapshot()->stamp.revision);
    for (TreeQuery tree : trees) {
      Budget budget;
      tree.omit_next_hops = true;
      const TreeRoutes ours = *AskTree(*graph, tree, budget);
      const TreeRoutes theirs = *AskTree(*twin, tree, budget);
      ASSERT_EQ(ours.report.algorithm, kTrackedTree);
      ASSERT_EQ(ours.routes.size(), theirs.routes.size());
      for (size_t i = 0; i < ours.routes.size(); ++i) {
        const Route route = ours.routes[i];
        const Route expected = theirs.routes[i];
        ASSERT_TRUE(route.node == expected.node && route.distance == expected.distance)
            << route.node;
      }
    }
  };

  std::vector<Change> many = {RemoveNode{"41"}, RemoveLink{{"l900"}}};
  for (int i = 0; i < 1500; ++i) {
    many.emplace_back(PutNode{{"new" + std::to_string(i), "label" + std::to_string(i)}});
    many.emplace_back(PutLink{{"", "label" + std::to_string(i), std::to_string(50 + i), 2}});
  }
  for (const std::vector<Change>& changes :
       {many,
        {PutNode{{"reuses-an-index"}}, PutLink{{"finer", "reuses-an-index", "0", 0.25}}},
        {PutLink{{"negative", "3", "1000", -1, {}, true}}}}) {
    int refusals = 0;
    for (grants = 0; !ApplyChanges(*graph, changes).ok(); grants = ++refusals) {
      ASSERT_NO_FATAL_FAILURE(expect_the_twins_routes()) << "after refusal " << refusals;
    }
    EXPECT_GT(refusals, 3);
    ASSERT_OK(ApplyChanges(*twin, changes));
    ASSERT_NO_FATAL_FAILURE(expect_the_twins_routes());
    EXPECT_EQ(ModelOf(graph->snapshot()->network).links, ModelOf(twin->snapshot()->network).links);
  }
}

TEST(ConcurrentMemory, OnAFullServerACostChangeWaitsForAReaderOfItsSpareArrays) {
  constexpr size_t kLimit = size_t{1} << 30;
  std::shared_ptr<const Snapshot> reader;
  std::jthread letting_go;
  bool full = false;
  MemoryLedger ledger(
      kLimit, [&] { return full ? 2 * kLimit : 0; },
      [&](size_t, absl::FunctionRef<bool()>) {
        if (!letting_go.joinable()) letting_go = std::jthread([&] { reader.reset(); });
      });
  TestGraphs graphs;
  graphs.limits.ledger = &ledger;
  const std::shared_ptr<LiveGraph> graph = graphs.Make(Grid(60));
  reader = graph->snapshot();
  ASSERT_OK(ApplyChanges(*graph, {PatchLink{{"l0"}, 50}}));

  full = true;
  ASSERT_FALSE(ledger.Admit(kLimit / 2, MemoryUse::kWaiting).ok());
  EXPECT_OK(ApplyChanges(*graph, {PatchLink{{"l0"}, 60}}));
  EXPECT_TRUE(letting_go.joinable());
}

TEST(RefusedMemory, WhereverAPollIsRefusedTheNextMakesUpForIt) {
  TestGraphs graphs;
  const std::shared_ptr<LiveGraph> graph = graphs.Make(Grid(60));
  ASSERT_OK_AND_ASSIGN(const auto watch, TreeWatch::Start(graph, {"0"}, [] {}));
  int grants = 0;
  Limits limits;
  limits.admit_memory = [&](size_t) {
    return grants-- > 0 ? absl::OkStatus() : absl::ResourceExhaustedError("refused");
  };
  LimitedMemory memory(limits, MemoryUse::kGrowth);

  Budget budget;
  std::map<std::string, Route> copy;
  const auto poll = [&]() -> absl::Status {
    PK_ASSIGN_OR_RETURN(const TreeNews news, watch->Poll(budget));
    for (const std::string& node : news.removed) copy.erase(node);
    for (const auto& [node, route] : RoutesByNode(news.routes)) copy[node] = route;
    return absl::OkStatus();
  };
  for (const std::vector<Change>& changes : std::vector<std::vector<Change>>{
           {PatchLink{{"l0"}, 50}}, {RemoveNode{"5"}, PatchLink{{"l1"}, 70}}}) {
    ASSERT_OK(ApplyChanges(*graph, changes));
    int refusals = 0;
    for (grants = 0; !WithinMemory(&memory, poll).ok();) grants = ++refusals;
    EXPECT_GT(refusals, 1);
    EXPECT_TRUE(copy == RoutesByNode(AskTree(*graph, {"0"}, budget)->routes));
  }
}

}  // namespace
}  // namespace pathkeeper
