// Servers on the etcd journal, with its watch and its survey running, over an etcd in memory.

#include <array>

#include "etcd/memory_etcd.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "test_server.h"

#include "pathkeeper/server/store/etcd/etcd_journal.h"
#include "pathkeeper/server/store/etcd/inbox.h"
#include "pathkeeper/server/store/etcd/layout.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;

class ConcurrentEtcd : public testing::Test {
 protected:
  // With this timeout there is no survey during a test, but for those that a new watch asks for.
  static constexpr double kPatient = 1000;
  static constexpr double kHasty = 0.1;

  TestServer& Start(size_t i, double timeout = kPatient, SnapshotRule rule = kNoSnapshots) {
    EXPECT_OK(servers_[i].ShareIn(
        NewEtcdJournal({.timeout_seconds = timeout}, cluster_.Connect(lines_[i])), rule));
    return servers_[i];
  }

  etcd::MemoryEtcd cluster_;
  std::array<etcd::MemoryEtcd::Line, 3> lines_;
  std::array<TestServer, 3> servers_;
};

TEST_F(ConcurrentEtcd, TheWatchBringsShortAndLongEntriesAndSurvivesBreaking) {
  TestServer& writer = Start(0);
  TestServer& follower = Start(1);
  ASSERT_OK(writer.Create("g").get());
  const Change bulk = PatchNode{.node = "a", .label = std::string(1000, 'x')};
  Batch long_batch = AddLink("long");
  long_batch.changes.resize(2 * etcd::kPieceBytes / 1000, bulk);
  ASSERT_OK(writer.Update("g", long_batch).get().status);
  EXPECT_GT(cluster_.CountKeysWith("/long/"), 1);
  for (int i = 0; i < 30; ++i) {
    if (i % 10 == 5) cluster_.Restore(cluster_.Save());
    ASSERT_OK(writer.Add("g", std::to_string(i)));
    AwaitCondition([&] { return follower.Read("g") == writer.Read("g"); });
  }
  ASSERT_OK(writer.Delete("g").get());
  AwaitCondition([&] { return follower.Read("g").uid.empty(); });
  EXPECT_EQ(cluster_.CountKeysWith("/:"), 1);  // The format version.
  EXPECT_EQ(follower.reloads(), 0);
}

TEST_F(ConcurrentEtcd, TheSurveyNoticesAnOutageAndMakesUpForASilentWatch) {
  lines_[1].hears_events = false;
  TestServer& writer = Start(0);
  TestServer& follower = Start(1, kHasty);
  lines_[1].connected = false;
  AwaitCondition([&] { return !follower.replica().outage().ok(); });
  ASSERT_OK(writer.Create("g").get());
  ASSERT_OK(writer.Add("g", "x"));
  EXPECT_THAT(follower.Add("g", "y"), Fails(StatusCode::kUnavailable, "nothing was changed"));
  lines_[1].connected = true;
  AwaitCondition([&] { return follower.Read("g") == writer.Read("g"); });
  EXPECT_OK(follower.replica().outage());
}

TEST_F(ConcurrentEtcd, AnAppendWithoutAnAnswerIsLookedUpAndAppliesOnce) {
  TestServer& server = Start(0);
  TestServer& rival = Start(1);
  ASSERT_OK(server.Create("g").get());
  FaultPlan& plan = lines_[0].transactions;
  Delivery late;
  plan.Add(LoseAnswer);
  ASSERT_OK(server.Add("g", "committed"));
  plan.Add([&](const Delivery& deliver) { return LoseRequest(late = deliver); });
  ASSERT_OK(server.Add("g", "repeated"));
  ASSERT_OK(late());
  plan.Add([&](const Delivery& deliver) {
    EXPECT_OK(rival.Add("g", "rival"));
    return LoseAnswer(deliver);
  });
  ASSERT_OK(server.Add("g", "overtaken"));
  EXPECT_EQ(rival.ReadLatest("g").tags, (Tags{"committed", "repeated", "rival", "overtaken"}));
}

TEST_F(ConcurrentEtcd, PiecesThatStopGrowingAreSweptAndTheirWriterStartsAgain) {
  TestServer& slow = Start(0);
  Blockage publishing;
  for (int i = 0; i < 2; ++i) {  // Opening the draft, and its one piece.
    lines_[0].transactions.Add([](const Delivery& deliver) { return deliver(); });
  }
  lines_[0].transactions.Add(publishing.fault());
  std::future<absl::Status> created = slow.Create("g");
  publishing.AwaitArrival();
  EXPECT_EQ(cluster_.CountKeysWith("/:data/"), 1);
  {
    TestServer sweeper;
    EXPECT_OK(
        sweeper.ShareIn(NewEtcdJournal({.timeout_seconds = kHasty}, cluster_.Connect(lines_[1]))));
    AwaitCondition([&] { return cluster_.CountKeysWith("/:data/") == 0; });
  }
  publishing.Release();
  ASSERT_OK(created.get());
  EXPECT_EQ(Start(2).Read("g"), slow.Read("g"));
}

// The same number of writes gives the restored cluster the same positions and the same revisions.
class ConcurrentEtcdRestore : public ConcurrentEtcd {
 protected:
  // The watch tells the server nothing, so only its own requests can.
  TestServer& StartAndLoseAWrite(SnapshotRule rule) {
    lines_[0].hears_events = false;
    TestServer& server = Start(0, kPatient, rule);
    EXPECT_OK(server.Create("g").get());
    const etcd::MemoryEtcd::Data backup = cluster_.Save();
    EXPECT_OK(server.Add("g", "lost"));
    if (rule.after_bytes == kManySnapshots.after_bytes) {
      AwaitCondition([&] { return server.snapshots() == 1; });
    }
    cluster_.Restore(backup);
    TestServer& peer = Start(1, kPatient, rule);
    EXPECT_OK(peer.Add("g", "kept"));
    AwaitCondition([&] { return peer.snapshots() == server.snapshots(); });
    return server;
  }

  void ExpectRefusal(const absl::Status& status) {
    EXPECT_THAT(status, Fails(StatusCode::kFailedPrecondition, "etcd has lost writes"));
    EXPECT_EQ(servers_[0].Read("g").tags, Tags{"lost"});
    EXPECT_EQ(Start(2).Read("g").tags, Tags{"kept"});
  }
};

TEST_F(ConcurrentEtcdRestore, NothingIsAppendedAfterAnotherEntry) {
  ExpectRefusal(StartAndLoseAWrite(kNoSnapshots).Add("g", "refused"));
}

TEST_F(ConcurrentEtcdRestore, NothingIsAppendedAfterAnotherSnapshot) {
  ExpectRefusal(StartAndLoseAWrite(kManySnapshots).Add("g", "refused"));
}

TEST_F(ConcurrentEtcdRestore, AQueryForTheLatestStateIsRefused) {
  ExpectRefusal(StartAndLoseAWrite(kNoSnapshots).Wait("g", {.uid = "latest"}).get());
}

// A journal that is not followed has no threads.
TEST(EtcdJournal, ASnapshotOfLostWritesIsNotPublished) {
  etcd::MemoryEtcd cluster;
  etcd::MemoryEtcd::Line line;
  const auto journal = NewEtcdJournal({}, cluster.Connect(line));
  const auto peer = NewEtcdJournal({}, cluster.Connect(line));
  std::string chunk = "first";
  const auto chunks = [&]() -> absl::StatusOr<std::string> { return std::exchange(chunk, ""); };
  const auto keep = [&](std::string_view record) {
    chunk = record;
    return absl::OkStatus();
  };
  ASSERT_OK(journal->Create({"g", "uid"}, "", chunks));
  const etcd::MemoryEtcd::Data backup = cluster.Save();
  ASSERT_OK(journal->Append({"g", "uid"}, "lost"));
  cluster.Restore(backup);
  ASSERT_OK(peer->ReadSnapshot("g", keep));
  ASSERT_OK(peer->Append({"g", "uid"}, "kept"));
  chunk = "with what was lost";
  EXPECT_THAT(journal->Compact({"g", "uid", 1}, chunks),
              Fails(StatusCode::kFailedPrecondition, "etcd has lost writes"));
  ASSERT_OK(peer->ReadSnapshot("g", keep));
  EXPECT_EQ(chunk, "first");
}

TEST(EtcdInbox, GivesOnlyEntriesThatFollowTheServersOwnLast) {
  etcd::Inbox inbox;
  inbox.Add({"g", "uid", 2}, {"one", "two", "second"});
  inbox.Add({"g", "uid", 3}, {"another two", "three", "third"});
  etcd::KnownEnd end{.position = {"g", "uid", 1}, .entry_id = "one"};
  Tags given;
  ASSERT_OK(inbox.Take(end, [&](std::string_view entry) {
    given.emplace_back(entry);
    return absl::OkStatus();
  }));
  EXPECT_EQ(given, Tags{"second"});
  EXPECT_EQ(end.entry_id, "two");
}

}  // namespace
}  // namespace pathkeeper
