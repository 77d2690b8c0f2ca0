// One server with a journal of its own: GraphStore, Archive and RevisionWaiters.

#include <chrono>
#include <optional>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "memory_journal.h"
#include "test_server.h"

#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

template <typename T>
bool IsPending(const std::future<T>& future) {
  return future.wait_for(std::chrono::seconds(0)) == std::future_status::timeout;
}

class ConcurrentStore : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(Restart());
    ASSERT_OK(server_->Create("g").get());
  }

  absl::Status Restart(SnapshotRule rule = kNoSnapshots, const Limits& limits = {}) {
    server_.emplace(limits);
    auto journal = std::make_unique<MemoryJournal>(storage_);
    journal_ = journal.get();
    return server_->KeepIn(std::move(journal), rule);
  }

  void ExpectToSurviveARestart(const std::string& graph) {
    const GraphContents before = server_->Read(graph);
    ASSERT_OK(Restart());
    EXPECT_EQ(server_->Read(graph), before);
  }

  // Returns with a snapshot of "g" held in `blockage_`.
  void BlockASnapshot() {
    ASSERT_OK(Restart(kManySnapshots));
    journal_->snapshots.Add(blockage_.fault());
    ASSERT_OK(server_->Add("g", "first"));
    blockage_.AwaitArrival();
  }

  Blockage blockage_;
  MemoryJournal::Storage storage_;
  MemoryJournal* journal_ = nullptr;
  std::optional<TestServer> server_;
};

TEST_F(ConcurrentStore, AWriteIsNeitherSeenNorAcknowledgedUntilTheJournalHasIt) {
  journal_->writes.Add(blockage_.fault());
  std::future<BatchResult> write = server_->Update("g", AddLink("x"));
  blockage_.AwaitArrival();
  std::future<absl::Status> query = server_->Wait("g", {.revision = 2});
  EXPECT_EQ(server_->Read("g").revision, 1);
  EXPECT_TRUE(IsPending(write) && IsPending(query));
  blockage_.Release();
  EXPECT_OK(query.get());
  EXPECT_EQ(server_->Read("g").tags, Tags{"x"});
  EXPECT_EQ(write.get().report.stamp.revision, 2);
}

TEST_F(ConcurrentStore, ANewNodeHasTheTreeThatItWasGivenWhateverTheLimitsOfAReplay) {
  ASSERT_OK(Restart(kNoSnapshots, {.max_trees = 3}));
  ASSERT_OK(server_->Track("g", std::nullopt).get());
  EXPECT_THAT(server_->Update("g", {{PutNode{{"c"}}}}).get().report.notices, testing::IsEmpty());
  EXPECT_THAT(server_->Update("g", {{PutNode{{"d"}}}}).get().report.notices,
              testing::ElementsAre(testing::HasSubstr("--max-trees")));
  for (const size_t max_trees : {size_t{1}, size_t{100}}) {
    ASSERT_OK(Restart(kNoSnapshots, {.max_trees = max_trees}));
    EXPECT_THAT(server_->Read("g").tracked_roots, testing::ElementsAre("a", "b", "c"));
  }
}

TEST_F(ConcurrentStore, WritesThatWaitKeepTheirOrderAndBatchesShareAnEntry) {
  journal_->writes.Add(blockage_.fault());
  server_->Update("g", AddLink("1"));
  blockage_.AwaitArrival();
  server_->Update("g", AddLink("2"));
  std::future<BatchResult> wrong = server_->Update("g", {{RemoveNode{"absent"}}});
  server_->Update("g", AddLink("3"));
  std::future<absl::Status> tracked = server_->Track("g", "a");
  std::future<BatchResult> last = server_->Update("g", AddLink("4"));
  blockage_.Release();
  EXPECT_EQ(last.get().report.stamp.revision, 5);
  EXPECT_THAT(wrong.get().status, Fails(StatusCode::kNotFound, "absent"));
  EXPECT_OK(tracked.get());
  EXPECT_EQ(server_->Read("g").tags, (Tags{"1", "2", "3", "4"}));
  EXPECT_EQ(storage_.logs["g"].entries.size(), 4);  // 1; 2 and 3; the tree; 4.
  ExpectToSurviveARestart("g");
}

TEST_F(ConcurrentStore, AGraphThatWaitsForTheJournalHoldsUpNoOther) {
  journal_->writes.Add(blockage_.fault());
  std::future<absl::Status> slow = server_->Create("slow");
  blockage_.AwaitArrival();
  EXPECT_OK(server_->Add("g", "x"));
  EXPECT_OK(server_->Create("quick").get());
  EXPECT_OK(server_->Delete("quick").get());
  EXPECT_EQ(server_->Read("slow"), GraphContents());
  blockage_.Release();
  EXPECT_OK(slow.get());
}

TEST_F(ConcurrentStore, AGraphOnItsWayToTheJournalCountsAgainstTheLimitUntilItIsRefused) {
  ASSERT_OK(Restart(kNoSnapshots, {.max_graphs = 2}));
  journal_->writes.Add([hold = blockage_.fault()](const Delivery& deliver) {
    return hold([&] { return RefuseForSpace(deliver); });
  });
  std::future<absl::Status> second = server_->Create("second");
  blockage_.AwaitArrival();
  EXPECT_THAT(server_->Create("third").get(),
              Fails(StatusCode::kResourceExhausted, "--max-graphs"));
  blockage_.Release();
  EXPECT_THAT(second.get(), Fails(StatusCode::kResourceExhausted, "no space"));
  EXPECT_OK(server_->Create("third").get());
}

TEST_F(ConcurrentStore, AWriteOfAnyKindThatTheJournalRefusesChangesNothing) {
  ASSERT_OK(server_->Track("g", "a").get());
  const GraphContents before = server_->Read("g");
  for (int i = 0; i < 6; ++i) journal_->writes.Add(RefuseForSpace);
  for (const absl::Status& status :
       {server_->Add("g", "refused"), server_->Track("g", "b").get(),
        server_->Untrack("g", "a").get(), server_->Create("g", /*replace=*/true).get(),
        server_->Delete("g").get(), server_->Create("new").get()}) {
    EXPECT_THAT(status, Fails(StatusCode::kResourceExhausted, "no space"));
  }
  EXPECT_EQ(server_->Read("g"), before);
  EXPECT_EQ(server_->Read("new"), GraphContents());
  ASSERT_OK(server_->Add("g", "taken"));
  EXPECT_EQ(server_->Read("g").tags, Tags{"taken"});
  ExpectToSurviveARestart("g");
}

TEST_F(ConcurrentStore, UpdatesGoOnDuringASnapshotAndOutliveIt) {
  BlockASnapshot();
  ASSERT_OK(server_->Add("g", "second"));
  ASSERT_OK(server_->Track("g", "b").get());
  blockage_.Release();
  AwaitCondition([&] { return server_->snapshots() > 0; });
  ExpectToSurviveARestart("g");
  EXPECT_GT(storage_.logs["g"].snapshot_sequence, 0);
  EXPECT_EQ(server_->Read("g").tags, (Tags{"first", "second"}));
}

TEST_F(ConcurrentStore, ASnapshotThatEndsAfterItsGraphWasReplacedIsDropped) {
  BlockASnapshot();
  ASSERT_OK(server_->Create("g", /*replace=*/true).get());
  blockage_.Release();
  ExpectToSurviveARestart("g");
  EXPECT_EQ(server_->Read("g").tags, Tags());
}

TEST_F(ConcurrentStore, ASnapshotThatFailsIsTriedAgainLater) {
  ASSERT_OK(Restart(kManySnapshots));
  journal_->snapshots.Add(RefuseForSpace);
  while (server_->snapshots() == 0) ASSERT_OK(server_->Add("g", "x"));
  ExpectToSurviveARestart("g");
}

TEST_F(ConcurrentStore, ADamagedEntryIsRefusedAtTheStart) {
  ASSERT_OK(server_->Add("g", "x"));
  server_.reset();
  storage_.logs["g"].entries[0] = "\xff";
  EXPECT_THAT(Restart(), Fails(StatusCode::kDataLoss, "memory is damaged: graph 'g'"));
}

TEST_F(ConcurrentStore, AWaitEndsWhenItsGraphGoesOrItsCallerDoes) {
  std::atomic<bool> cancelled = false;
  std::future<absl::Status> impatient = server_->Wait(
      "g", {.revision = 9}, [&] { return cancelled ? absl::CancelledError() : absl::OkStatus(); });
  std::future<absl::Status> patient = server_->Wait("g", {.revision = 9});
  ASSERT_OK(server_->Add("g", "x"));
  cancelled = true;
  EXPECT_THAT(impatient.get(), Fails(StatusCode::kCancelled, ""));
  EXPECT_TRUE(IsPending(patient));
  ASSERT_OK(server_->Delete("g").get());
  EXPECT_OK(patient.get());  // The query then finds that there is no such graph.
}

TEST_F(ConcurrentStore, ARevisionThatTheSameGraphNeverHadIsOutOfRange) {
  EXPECT_THAT(server_->Wait("g", {9, server_->Read("g").uid}).get(),
              Fails(StatusCode::kOutOfRange, "restored from a backup"));
  EXPECT_OK(server_->Wait("g", {9, "the uid of a graph that it replaced"}).get());
}

TEST_F(ConcurrentStore, NoWaitIsMissedWhileItsRevisionArrives) {
  constexpr uint64_t kLast = 300;
  const auto wait_for_each = [&] {
    for (uint64_t revision = 2; revision <= kLast; ++revision) {
      EXPECT_OK(server_->Wait("g", {revision}).get());
      EXPECT_GE(server_->catalog().Find("g").value()->snapshot()->stamp.revision, revision);
    }
  };
  const std::jthread waiters[] = {std::jthread(wait_for_each), std::jthread(wait_for_each)};
  for (uint64_t revision = 2; revision <= kLast; ++revision) EXPECT_OK(server_->Add("g", "x"));
}

}  // namespace
}  // namespace pathkeeper
