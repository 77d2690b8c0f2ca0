#include "pathkeeper/server/store/replay.h"

#include <optional>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/server/store/encode.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

class ReplayTest : public testing::Test {
 protected:
  ReplayTest() {
    NetworkBuilder builder(limits_, /*create_missing_nodes=*/true);
    EXPECT_OK(builder.AddLink({.id = "link", .source = "a", .target = "b"}));
    graph_.emplace(NewGraphStamp("g"), builder.Finish().value(),
                   Environment{limits_, executor_, executor_});
  }

  static std::string Round(uint64_t first_revision, const std::vector<Change>& one_a_batch) {
    std::vector<Batch> batches;
    batches.reserve(one_a_batch.size());
    AcceptedRound round{.first_revision = first_revision, .next_link_number = first_revision};
    for (const Change& change : one_a_batch) {
      round.batches.push_back(&batches.emplace_back(Batch{{change}}));
    }
    return EncodeEntry(round);
  }

  static Change Cost(double cost) { return PatchLink{.link = {"link"}, .cost = cost}; }

  absl::Status Replay(const std::vector<std::string>& entries) {
    const auto read = [&](const LogPosition&, Journal::Sink sink) -> absl::StatusOr<LogExtent> {
      for (const std::string& entry : entries) PK_RETURN_IF_ERROR(sink(entry));
      return LogExtent{.last_sequence = entries.size()};
    };
    LogProgress progress;
    return ReplayEntries(read, graph(), progress);
  }

  LiveGraph& graph() { return graph_.value(); }

 private:
  Limits limits_;
  Executor executor_;
  std::optional<LiveGraph> graph_;
};

TEST_F(ReplayTest, PlaysEveryBatchOfJoinedAndSeparateRoundsInOrder) {
  ASSERT_OK(Replay({Round(2, {Cost(2), Cost(3)}), Round(4, {PutNode{{.id = "c"}}, Cost(4)}),
                    Round(6, std::vector(40'000, Cost(5))), Round(40'006, {Cost(6)})}));
  const std::shared_ptr<const Snapshot> now = graph().snapshot();
  EXPECT_EQ(now->stamp.revision, 40'006);
  EXPECT_EQ(now->network.node_count(), 3);
  EXPECT_EQ(now->network.link(0).cost, 6);
  EXPECT_EQ(graph().Image().memory.next_link_number, 40'006);
  EXPECT_EQ(graph().counters().changes_applied, 40'005);
}

TEST_F(ReplayTest, AGapBetweenRoundsIsDamage) {
  EXPECT_THAT(Replay({Round(2, {Cost(2), Cost(3)}), Round(5, {Cost(4)})}),
              Fails(absl::StatusCode::kDataLoss, "revision 5 follows 3"));
  EXPECT_EQ(graph().snapshot()->network.link(0).cost, 3);
}

TEST_F(ReplayTest, AnEmptyRoundIsDamage) {
  EXPECT_THAT(Replay({Round(2, {})}), Fails(absl::StatusCode::kDataLoss, "no batches"));
}

TEST_F(ReplayTest, ABatchThatCannotBeDecodedIsDamageAndNoneAfterItIsPlayed) {
  std::string damaged = Round(3, {Cost(3), Cost(4)});
  damaged[damaged.find("link")] = '\xff';
  EXPECT_THAT(Replay({Round(2, {Cost(2)}), damaged, Round(5, {Cost(5)})}),
              Fails(absl::StatusCode::kDataLoss, "cannot be decoded"));
  EXPECT_EQ(graph().snapshot()->stamp.revision, 2);
}

}  // namespace
}  // namespace pathkeeper
