// Two servers that share a journal. `far_` hears no news unless a test lets it.

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "memory_journal.h"
#include "test_server.h"

#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

class ConcurrentReplicas : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(Join(near_, near_journal_, kNoSnapshots));
    ASSERT_OK(near_.Create("g").get());
    ASSERT_OK(Join(far_, far_journal_, kNoSnapshots));
    far_journal_->hears_news = false;
  }

  absl::Status Join(TestServer& server, MemoryJournal*& handle, SnapshotRule rule) {
    auto journal = std::make_unique<MemoryJournal>(storage_);
    handle = journal.get();
    return server.ShareIn(std::move(journal), rule);
  }

  void AwaitAgreement(const std::string& graph) {
    AwaitCondition([&] { return far_.Read(graph) == near_.Read(graph); });
  }

  MemoryJournal::Storage storage_;
  MemoryJournal* near_journal_ = nullptr;
  MemoryJournal* far_journal_ = nullptr;
  TestServer near_;
  TestServer far_;
};

TEST_F(ConcurrentReplicas, NewsBringsEveryKindOfWrite) {
  far_journal_->hears_news = true;
  for (const char* tag : {"1", "2", "3"}) ASSERT_OK(near_.Add("g", tag));
  ASSERT_OK(near_.Track("g", "a").get());
  AwaitAgreement("g");
  EXPECT_EQ(far_.Read("g").tags, (Tags{"1", "2", "3"}));
  ASSERT_OK(near_.Create("g", /*replace=*/true).get());
  AwaitAgreement("g");
  ASSERT_OK(near_.Delete("g").get());
  AwaitAgreement("g");
  EXPECT_EQ(far_.reloads(), 0);
}

TEST_F(ConcurrentReplicas, ASurveyMakesUpForNewsThatWasLost) {
  ASSERT_OK(near_.Delete("g").get());
  ASSERT_OK(near_.Create("h").get());
  ASSERT_OK(near_.Add("h", "x"));
  far_journal_->Survey();
  AwaitAgreement("g");
  AwaitAgreement("h");
  EXPECT_EQ(far_.Read("h").tags, Tags{"x"});
  AwaitCondition([&] { return far_.replica().lag_seconds() == 0; });
}

TEST_F(ConcurrentReplicas, TheLoserOfARaceAppliesItsBatchOnceAfterTheWinners) {
  far_journal_->writes.Add([&](const Delivery& deliver) {
    EXPECT_OK(near_.Add("g", "winner"));
    return deliver();
  });
  const BatchResult result = far_.Update("g", AddLink("loser")).get();
  EXPECT_EQ(result.report.stamp.revision, 3);
  EXPECT_THAT(result.generated_link_ids, testing::ElementsAre("l1"));
  EXPECT_EQ(far_.Read("g").tags, (Tags{"winner", "loser"}));
  EXPECT_EQ(near_.ReadLatest("g"), far_.Read("g"));
}

TEST_F(ConcurrentReplicas, AServerThatLosesEveryRaceGivesUpAndSaysThatNothingChanged) {
  for (int i = 0; i < 100; ++i) {
    far_journal_->writes.Add([&](const Delivery& deliver) {
      EXPECT_OK(near_.Add("g", "winner"));
      return deliver();
    });
  }
  EXPECT_THAT(far_.Add("g", "loser"), Fails(StatusCode::kUnavailable, "nothing was changed"));
  EXPECT_THAT(far_.ReadLatest("g").tags, testing::Each("winner"));
}

TEST_F(ConcurrentReplicas, AServerThatIsBehindJudgesByTheNewestState) {
  Batch conditional = AddLink("conditional");
  conditional.expected_revision = 2;
  ASSERT_OK(near_.Add("g", "x"));
  EXPECT_OK(far_.Update("g", conditional).get().status);

  conditional.expected_revision = 3;  // Which is where `far_` stands.
  ASSERT_OK(near_.Add("g", "y"));
  EXPECT_THAT(far_.Update("g", conditional).get().status, Fails(StatusCode::kAborted, ""));

  ASSERT_OK(near_.Create("h").get());
  EXPECT_THAT(far_.Create("h").get(), Fails(StatusCode::kAlreadyExists, ""));
  ASSERT_OK(near_.Delete("g").get());
  EXPECT_THAT(far_.Add("g", "z"), Fails(StatusCode::kNotFound, ""));
}

TEST_F(ConcurrentReplicas, AWriteInDoubtSaysSoAndAppliesAtMostOnce) {
  Delivery late;
  far_journal_->writes.Add(LoseAnswer);
  const absl::Status status = far_.Add("g", "committed");
  EXPECT_THAT(status, Fails(StatusCode::kUnavailable, "may or may not take effect"));
  EXPECT_TRUE(IsInDoubt(status));
  EXPECT_EQ(far_.Read("g").tags, Tags());
  EXPECT_EQ(far_.ReadLatest("g").tags, Tags{"committed"});

  far_journal_->writes.Add([&](const Delivery& deliver) { return LoseRequest(late = deliver); });
  EXPECT_TRUE(IsInDoubt(far_.Add("g", "late")));
  ASSERT_OK(far_.Add("g", "next"));
  EXPECT_THAT(late(), Fails(StatusCode::kAborted, ""));
  EXPECT_EQ(near_.ReadLatest("g").tags, (Tags{"committed", "next"}));
}

TEST_F(ConcurrentReplicas, OutOfReachItRefusesForCertainAndKeepsWhatItHas) {
  far_journal_->reachable = false;
  ASSERT_OK(near_.Add("g", "x"));
  for (const absl::Status& status : {far_.Add("g", "y"), far_.Track("g", "a").get(),
                                     far_.Delete("g").get(), far_.Create("h").get()}) {
    EXPECT_THAT(status, Fails(StatusCode::kUnavailable, "nothing was changed"));
    EXPECT_FALSE(IsInDoubt(status));
  }
  EXPECT_OK(far_.Wait("g", {.revision = 1}).get());
  EXPECT_THAT(far_.Wait("g", {.revision = 2}).get(), Fails(StatusCode::kUnavailable, "reach"));
  EXPECT_GT(far_.replica().lag_seconds(), 0);
  far_journal_->reachable = true;
  EXPECT_EQ(far_.ReadLatest("g").tags, Tags{"x"});
}

TEST_F(ConcurrentReplicas, AReadingThatBreaksOffLeavesARealRevisionAndIsResumed) {
  for (const char* tag : {"1", "2", "3"}) ASSERT_OK(near_.Add("g", tag));
  far_journal_->readable_entries = 2;
  EXPECT_THAT(far_.Wait("g", {.revision = 4}).get(), Fails(StatusCode::kUnavailable, "broke off"));
  EXPECT_EQ(far_.Read("g").tags, (Tags{"1", "2"}));
  far_journal_->readable_entries = 1;
  EXPECT_EQ(far_.ReadLatest("g"), near_.Read("g"));
  EXPECT_EQ(far_.reloads(), 0);
}

TEST_F(ConcurrentReplicas, AServerWhoseLogWasTrimmedPastItReadsTheGraphAfresh) {
  const std::shared_ptr<LiveGraph> old = far_.catalog().Find("g").value();
  TestServer trimmer;
  MemoryJournal* journal = nullptr;
  ASSERT_OK(Join(trimmer, journal, kManySnapshots));
  ASSERT_OK(trimmer.Track("g", "b").get());
  while (trimmer.snapshots() == 0) ASSERT_OK(trimmer.Add("g", "x"));
  ASSERT_OK(far_.Add("g", "last"));
  EXPECT_EQ(far_.Read("g"), trimmer.ReadLatest("g"));
  EXPECT_EQ(far_.reloads(), 1);
  EXPECT_THAT(old->closed(), Fails(StatusCode::kAborted, "fell behind"));
}

TEST_F(ConcurrentReplicas, AGraphThatMustBeReadAfreshNeverGoesOnFromItsOldPlace) {
  ASSERT_OK(far_.Add("g", "old"));
  MemoryJournal::Log log;
  {
    const std::scoped_lock lock(storage_.mutex);
    log = storage_.logs["g"];
    storage_.logs["g"].uid = "another";
  }
  far_journal_->readable_entries = 0;
  EXPECT_THAT(far_.Wait("g", {.uid = "latest"}).get(), Fails(StatusCode::kUnavailable, "broke"));
  {
    const std::scoped_lock lock(storage_.mutex);
    storage_.logs["g"] = log;  // It has the server's position again.
  }
  far_journal_->readable_entries = 1;
  ASSERT_OK(far_.Add("g", "new"));
  EXPECT_EQ(far_.reloads(), 1);
}

TEST_F(ConcurrentReplicas, ADamagedEntryEndsItsGraphAndNoOther) {
  ASSERT_OK(near_.Create("h").get());
  ASSERT_OK(near_.Add("g", "x"));
  {
    const std::scoped_lock lock(storage_.mutex);
    storage_.logs["g"].entries[0] = "\xff";
  }
  EXPECT_THAT(far_.Wait("g", {.revision = 2}).get(), Fails(StatusCode::kDataLoss, "decoded"));
  EXPECT_EQ(far_.Read("g"), GraphContents());
  EXPECT_OK(far_.Add("h", "y"));
}

TEST_F(ConcurrentReplicas, AServerThatStartsDuringAnOutageWaitsForItsEnd) {
  ASSERT_OK(near_.Add("g", "x"));
  auto journal = std::make_unique<MemoryJournal>(storage_);
  MemoryJournal& handle = *journal;
  handle.readable_entries = 0;
  const std::jthread mender([&] {
    AwaitCondition([&] { return handle.readable_entries < 0; });
    handle.readable_entries = 1;
  });
  TestServer late;
  ASSERT_OK(late.ShareIn(std::move(journal)));
  EXPECT_EQ(late.Read("g").tags, Tags{"x"});
}

}  // namespace
}  // namespace pathkeeper
