#include <memory>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/core/network/network_editor.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/core/query/protection_queries.h"
#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// A triangle from which the link "gone" was removed, and to which "l4" was added and removed again.
class Readings : public testing::Test {
 protected:
  void SetUp() override {
    NetworkBuilder builder(limits_, /*create_missing_nodes=*/true);
    for (const Link& link : {Link{"ab", "a", "b", 1}, Link{"bc", "b", "c", 1},
                             Link{"ac", "a", "c", 5}, Link{"gone", "a", "c", 1}}) {
      ASSERT_OK(builder.AddLink(link));
    }
    editor_.emplace(*builder.Finish());
    ASSERT_OK(Update({{RemoveLink{{"gone"}}, PutLink{{"", "a", "c"}}, RemoveLink{{"l4"}}}}));
  }

  absl::StatusOr<BatchNotes> Update(const Batch& batch) {
    absl::StatusOr<BatchNotes> notes = editor_->Apply(batch, limits_);
    editor_->FinishRound();
    return notes;
  }

  Reading Now(const ViewSpec& view = {}) const {
    const Stamp stamp{std::make_shared<const GraphIdentity>(), 2};
    return *Reading::Open(std::make_shared<const Snapshot>(stamp, editor_->network()), view,
                          limits_);
  }

  std::vector<std::string> BestLinks(const Reading& reading) {
    const PreparedPathQuery query = *PreparedPathQuery::Prepare(reading, {"a", "c"});
    std::vector<std::string> links;
    EXPECT_OK(query.Run(budget_, [&](const Path& path) {
      links = query.Name(path).links;
      return true;
    }));
    return links;
  }

  const Limits limits_;
  Budget budget_;
  std::optional<NetworkEditor> editor_;
};

TEST_F(Readings, AWhatIfTakesARepeatedRemovalAndNamesANewLinkAsAnUpdateDoes) {
  const Batch batch{{RemoveLink{{"gone"}}, PutLink{{"", "a", "c", 0.5}}}};
  ASSERT_OK_AND_ASSIGN(const Reading what_if, Now().After(batch));
  EXPECT_THAT(BestLinks(Now()), testing::ElementsAre("ab", "bc"));

  ASSERT_OK_AND_ASSIGN(const BatchNotes notes, Update(batch));
  EXPECT_THAT(notes.generated_link_ids, testing::ElementsAre("l5"));
  EXPECT_EQ(BestLinks(what_if), notes.generated_link_ids);
  EXPECT_THAT(notes.notices, testing::ElementsAre("link 'gone' was already removed"));
  EXPECT_EQ(what_if.MakeReport("").notices, notes.notices);
}

TEST_F(Readings, AnyQueryCanBeAskedOfAWhatIf) {
  const DisjointQuery query{{"a", "c"}};
  EXPECT_EQ(QueryDisjoint(Now(), query, budget_)->result.found.disjoint_count, 2);
  ASSERT_OK_AND_ASSIGN(const Reading what_if, Now().After({{RemoveNode{"b"}}}));
  EXPECT_EQ(QueryDisjoint(what_if, query, budget_)->result.found.disjoint_count, 1);
  EXPECT_EQ(QueryTree(what_if, {"a"}, budget_)->routes.size(), 2);
}

TEST_F(Readings, ATrackedTreeOfAnotherRootIsNotTakenForTheAnswer) {
  Reading reading = Now();
  reading.tree_from = {
      FindTree(reading.graph(), *reading.FindStop("b", "root"), {}, budget_)->tree};
  EXPECT_THAT(BestLinks(reading), testing::ElementsAre("ab", "bc"));
  EXPECT_EQ(QueryTree(reading, {"a"}, budget_)->routes[2].distance, 2);
}

TEST_F(Readings, TheProtectionQueriesRefuseAnAlgorithmBeforeTheySearch) {
  // Any search would end at once, with another error.
  Budget spent({.deadline = Budget::Clock::time_point::min()});
  const QueryOptions options{.algorithm = "yen"};
  const PairQuery pair{"a", "c", options};
  const auto names = [](const char* algorithm) {
    return Fails(absl::StatusCode::kInvalidArgument, algorithm);
  };
  EXPECT_THAT(QueryDisjoint(Now(), {pair}, spent), names("use 'suurballe'"));
  EXPECT_THAT(QueryDisjoint(Now(), {.pair = pair, .by_srlg = true}, spent),
              names("use 'conflict-search'"));
  EXPECT_THAT(QueryDetours(Now(), pair, spent), names("use 'replacement-paths'"));
  EXPECT_THAT(QuerySplit(Now(), {pair, 1}, spent), names("use 'successive-shortest-paths'"));
  EXPECT_THAT(QueryBackups(Now(), {"a", "", options}, spent), names("use 'ti-lfa'"));
}

}  // namespace
}  // namespace pathkeeper
