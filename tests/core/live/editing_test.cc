// What a batch may say, and what a bad one is told.

#include <cmath>
#include <limits>

#include "ask.h"
#include "gtest/gtest.h"
#include "model_network.h"

#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

class Editing : public testing::Test {
 protected:
  Link LinkNow(const std::string& id) { return ModelOf(graph_->snapshot()->network).links.at(id); }

  std::vector<double> Costs(const PathQuery& query) {
    const absl::StatusOr<PreparedPathQuery> search = AskPaths(*graph_, query);
    std::vector<double> costs;
    Budget budget;
    EXPECT_OK(search->Run(budget, [&](const Path& path) {
      costs.push_back(search->Name(path).cost);
      return true;
    }));
    return costs;
  }

  TestGraphs graphs_;
  std::shared_ptr<LiveGraph> graph_ =
      graphs_.Make({{"ab", "a", "b", 1},
                    {"bc", "b", "c", 2, 5},
                    {"ac1", "a", "c", 7},
                    {"ac2", "c", "a", 8},
                    {.id = "cd", .source = "c", .target = "d", .directed = true}},
                   {{"a", "Paris"}, {"b", "Springfield"}, {"c", "Springfield"}});
};

TEST_F(Editing, ABadChangeIsNamedAndUndoesItsBatch) {
  struct Case {
    Change change;
    StatusCode code;
    std::string text;
  };
  const double infinity = std::numeric_limits<double>::infinity();
  const std::vector<Case> cases = {
      {PatchLink{{"ac3"}, 1}, StatusCode::kNotFound,
       "no link has the id 'ac3'; did you mean 'ac1'"},
      {PatchLink{{"bc"}, NAN}, StatusCode::kInvalidArgument, "link 'bc': cost is NaN"},
      {PatchLink{{"bc"}, infinity}, StatusCode::kInvalidArgument, "cost is inf"},
      {PatchLink{{"bc"}, 1e18}, StatusCode::kInvalidArgument, "could overflow"},
      {PatchLink{{"bc"}, 1e17}, StatusCode::kInvalidArgument, "costs would add up to more than"},
      {PatchLink{{"bc"}, -1}, StatusCode::kInvalidArgument, "must cost the same both ways"},
      {PatchLink{{"cd"}, 1, 2}, StatusCode::kInvalidArgument, "one-way link has no reverse_cost"},
      {PatchLink{.link = {"cd"}, .delay = -1}, StatusCode::kInvalidArgument, "delay is -1"},
      {PatchLink{.link = {"cd"}, .bandwidth = -1}, StatusCode::kInvalidArgument, "bandwidth is -1"},
      {PatchLink{{"", "a", "c"}}, StatusCode::kInvalidArgument, "by its id: 'ac1', 'ac2'"},
      {PatchLink{{"", "d", "c"}}, StatusCode::kNotFound, "the other way there is 'cd'"},
      {PatchLink{{"cd", "c", "d"}}, StatusCode::kInvalidArgument, "give one or the other"},
      {PatchLink{}, StatusCode::kInvalidArgument, "name the link"},
      {PatchNode{"Pariss"}, StatusCode::kNotFound, "did you mean 'Paris'"},
      {PatchNode{"Springfield"}, StatusCode::kInvalidArgument, "by its id: 'b', 'c'"},
      {PatchNode{.node = "a", .transit_cost = -1}, StatusCode::kInvalidArgument,
       "node 'a': transit_cost"},
      {PutNode{}, StatusCode::kInvalidArgument, "the id is empty"},
      {PutNode{{"\xff"}}, StatusCode::kInvalidArgument, "not UTF-8"},
      {PutNode{{std::string(2000, 'x')}}, StatusCode::kInvalidArgument, "--max-id-bytes"},
      {PutLink{{"new", "a", "nowhere"}}, StatusCode::kNotFound,
       "link 'new': no node has the id or label 'nowhere'"},
      {RemoveNode{"nowhere"}, StatusCode::kNotFound, "'nowhere'"},
      {RemoveLink{{"nothing"}}, StatusCode::kNotFound, "'nothing'"},
  };
  const ModelNetwork before = ModelOf(graph_->snapshot()->network);
  for (const Case& bad : cases) {
    EXPECT_THAT(ApplyChanges(*graph_, {PutNode{{"e"}}, PutLink{{"ab", "e", "b", 0.5}}, bad.change}),
                Fails(bad.code, bad.text));
    EXPECT_EQ(ModelOf(graph_->snapshot()->network).links, before.links);
    EXPECT_EQ(ModelOf(graph_->snapshot()->network).nodes, before.nodes);
    EXPECT_EQ(graph_->snapshot()->stamp.revision, 1);
    EXPECT_EQ(Costs({"a", "d"}), std::vector{4.0});
  }
}

TEST_F(Editing, ACostByEndsIsForTheDirectionAsWritten) {
  ASSERT_OK(
      ApplyChanges(*graph_, {PatchLink{{"", "c", "b"}, 9}, PatchLink{{"", "b", "Paris"}, 4}}));
  EXPECT_EQ(LinkNow("bc"), (Link{"bc", "b", "c", 2, 9}));
  EXPECT_EQ(LinkNow("ab"), (Link{"ab", "a", "b", 4}));
}

TEST_F(Editing, DecimalsAreExactAndFurtherDigitsAreRoundedWithANotice) {
  const Batch batch{
      {PatchLink{{"ab"}, 0.1}, PatchLink{{"bc"}, 0.2}, PatchLink{{"ac1"}, 0.30000004}}};
  const BatchResult result = graph_->Apply({&batch, 1}).batches.front();
  EXPECT_THAT(result.report.notices, testing::ElementsAre(testing::HasSubstr("0.30000004 to 0.3")));
  EXPECT_EQ(Costs({.source = "a", .target = "c", .k = 9, .max_cost = 0.3}),
            (std::vector{0.3, 0.3}));
}

TEST_F(Editing, UnitsGrowCoarseAgainToMakeRoomForAHugeCost) {
  ASSERT_OK(graph_->Track({"a"}));
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"cd"}, 0.000001}}));
  ASSERT_OK(ApplyChanges(*graph_, {PatchLink{{"cd"}, 1e15}}));
  EXPECT_EQ(Costs({"a", "d"}), std::vector{1e15 + 3});
}

TEST_F(Editing, MaxCostLeavesOutTheSourcesTransitCost) {
  ASSERT_OK(ApplyChanges(*graph_, {PatchNode{.node = "a", .transit_cost = 50}}));
  EXPECT_EQ(Costs({.source = "a", .target = "c", .k = 9, .max_cost = 7}), (std::vector{3.0, 7.0}));
  EXPECT_EQ(Costs({.source = "a", .target = "a", .k = 9, .max_cost = 0}), std::vector{0.0});
  EXPECT_EQ(Costs({.source = "a", .target = "a", .k = 9, .max_cost = -1}), std::vector<double>{});
}

TEST_F(Editing, AStaleExpectationIsAborted) {
  const std::vector<Batch> batches = {
      {.expected_revision = 1}, {.expected_revision = 1}, {.expected_uid = "other"}};
  const RoundResult round = graph_->Apply(batches);
  EXPECT_OK(round.batches[0].status);
  EXPECT_THAT(round.batches[1].status, Fails(StatusCode::kAborted, "at revision 2"));
  EXPECT_THAT(round.batches[2].status, Fails(StatusCode::kAborted, "replaced"));
}

TEST_F(Editing, ARetriedRemovalIsHarmless) {
  ASSERT_OK(ApplyChanges(*graph_, {PutNode{{"e", "d"}}}));
  const std::vector<Change> removals = {RemoveLink{{"", "a", "b"}}, RemoveLink{{"ac1"}},
                                        RemoveNode{"d"}};
  ASSERT_OK(ApplyChanges(*graph_, removals));
  ASSERT_OK(ApplyChanges(*graph_, removals));
  EXPECT_EQ(graph_->snapshot()->network.node_count(), 4) << "the node labelled d must stay";
  EXPECT_EQ(graph_->snapshot()->network.link_count(), 2);
}

TEST_F(Editing, WhatIsCommittedReplaysWithoutTheEditorsMemory) {
  ASSERT_OK(ApplyChanges(*graph_, {RemoveLink{{"ac1"}}}));
  NetworkEditor replica(graph_->snapshot()->network);
  const Batch batch{{RemoveLink{{"ac1"}}, PutLink{{"", "b", "d"}}, RemoveNode{"Paris"}}};
  const RoundResult round =
      graph_->Apply({&batch, 1}, {.commit = [&](const AcceptedRound& accepted) {
                      EXPECT_EQ(accepted.first_revision, 3);
                      return replica.Apply(*accepted.batches.front(), Limits::None()).status();
                    }});
  ASSERT_OK(round.batches.front().status);
  replica.FinishRound();
  EXPECT_EQ(round.batches.front().generated_link_ids, std::vector<std::string>{"l5"});
  EXPECT_EQ(ModelOf(replica.network()).links, ModelOf(graph_->snapshot()->network).links);
}

TEST_F(Editing, AFailedCommitRefusesTheWholeRound) {
  const std::vector<Batch> batches = {{{RemoveNode{"b"}}}, {{PatchLink{{"cd"}, 9}}}};
  const RoundResult round = graph_->Apply(
      batches, {.commit = [](const AcceptedRound&) { return absl::UnavailableError("full"); }});
  for (const BatchResult& result : round.batches)
    EXPECT_THAT(result.status, Fails(StatusCode::kUnavailable, "full"));
  EXPECT_EQ(graph_->snapshot()->stamp.revision, 1);
  EXPECT_EQ(Costs({"a", "d"}), std::vector{4.0});
}

TEST(Building, RefusesDuplicatesAndUnknownEndsAndNamesTheRest) {
  const Limits limits;
  NetworkBuilder builder(limits);
  ASSERT_OK(builder.AddNode({"a"}));
  ASSERT_OK(builder.AddLink({"", "a", "a"}));
  ASSERT_OK(builder.AddLink({"l0", "a", "a"}));
  ASSERT_OK(builder.AddLink({"", "a", "a"}));
  EXPECT_THAT(NetworkBuilder(builder).AddNode({"a"}),
              Fails(StatusCode::kInvalidArgument, "node 'a': the id is a duplicate"));
  EXPECT_THAT(NetworkBuilder(builder).AddLink({"l0", "a", "a"}),
              Fails(StatusCode::kInvalidArgument, "link 'l0'"));
  EXPECT_THAT(NetworkBuilder(builder).AddLink({"", "a", "b"}), Fails(StatusCode::kNotFound, "'b'"));
  ASSERT_OK_AND_ASSIGN(const Network network, builder.Finish());
  EXPECT_EQ(ListNames(network.link_ids(), std::vector<uint32_t>{0, 1, 2}), "'l0-2', 'l0', 'l2'");
}

TEST(NameIndexTest, AgreesWithAMapAndItsCopiesStayAsTheyWere) {
  Random random(1);
  NameIndex index;
  std::map<uint32_t, std::string> names;
  std::pair copy(index, names);
  for (int step = 0; step < 20'000; ++step) {
    const uint32_t at = random.Below(200);
    const std::string name = (random.Chance(0.8) ? "l" : "l0") +
                             std::to_string(random.Chance(0.5) ? at : random.Below(200));
    const auto holder = std::find_if(names.begin(), names.end(),
                                     [&](const auto& entry) { return entry.second == name; });
    ASSERT_EQ(index.Find(name), holder == names.end() ? NameIndex::kAbsent : holder->first);
    if (names.contains(at)) {
      ASSERT_EQ(index.Name(at), names.extract(at).mapped());
      index.Remove(at);
    } else if (holder == names.end()) {
      index.Add(at, names[at] = name);
    }
    if (step % 50 != 0) continue;
    for (const auto& [old_at, old_name] : copy.second) ASSERT_EQ(copy.first.Find(old_name), old_at);
    copy = {index, names};
  }
}

}  // namespace
}  // namespace pathkeeper
