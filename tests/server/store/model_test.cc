// Random writes from many threads, through each kind of journal, while it fails at random.

#include <array>
#include <cerrno>
#include <optional>
#include <random>

#include "etcd/memory_etcd.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "memory_journal.h"
#include "random_writes.h"
#include "sqlite/faulty_disk.h"

#include "pathkeeper/server/store/etcd/etcd_journal.h"
#include "pathkeeper/server/store/sqlite/sqlite_journal.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

class ConcurrentWrites : public testing::TestWithParam<unsigned> {
 protected:
  static void CreateGraphs(std::span<TestServer> servers) {
    for (const char* graph : RandomWrites::kLasting) ASSERT_OK(servers[0].Create(graph).get());
    CatchUp(servers);
  }

  static void CatchUp(std::span<TestServer> servers) {
    for (TestServer& server : servers) {
      for (const char* graph : RandomWrites::kLasting) server.ReadLatest(graph);
      server.ReadLatest(RandomWrites::kFleeting);
    }
  }

  void ExpectAgreement(std::span<TestServer> servers, const TestServer& restarted) const {
    writes_.Check(restarted);
    for (const TestServer& server : servers) {
      EXPECT_EQ(RandomWrites::ReadAll(server), RandomWrites::ReadAll(restarted));
    }
  }

  void TearDown() override {
    EXPECT_GT(writes_.acknowledged(), 20);
    EXPECT_GT(writes_.failed(), 0);
  }

  RandomWrites writes_;
};

TEST_P(ConcurrentWrites, ServersOnASharedJournalAgreeWithTheModel) {
  MemoryJournal::Storage storage;
  std::array<TestServer, 3> servers;
  std::vector<MemoryJournal*> journals;
  for (TestServer& server : servers) {
    auto journal = std::make_unique<MemoryJournal>(storage);
    journals.push_back(journal.get());
    ASSERT_OK(server.ShareIn(std::move(journal), kManySnapshots));
  }
  CreateGraphs(servers);
  unsigned seed = 10 * GetParam();
  for (MemoryJournal* journal : journals) {
    journal->writes.StartRandom(++seed);
    journal->snapshots.StartRandom(++seed);
  }
  {
    const std::jthread network([&](const std::stop_token& stop) {
      std::mt19937 random(seed);
      AwaitCondition([&] {
        MemoryJournal& journal = *journals[1 + random() % 2];
        journal.reachable = random() % 8 != 0;
        journal.hears_news = random() % 2 != 0;
        journal.Survey();
        return stop.stop_requested();
      });
    });
    writes_.Run(servers, GetParam(), 60);
  }
  for (MemoryJournal* journal : journals) {
    journal->reachable = true;
    journal->writes.StopRandom();
  }
  CatchUp(servers);
  TestServer restarted;
  ASSERT_OK(restarted.ShareIn(std::make_unique<MemoryJournal>(storage)));
  ExpectAgreement(servers, restarted);
}

TEST_P(ConcurrentWrites, ServersOnEtcdAgreeWithTheModel) {
  etcd::MemoryEtcd cluster;
  std::array<etcd::MemoryEtcd::Line, 4> lines;
  const EtcdOptions options{.timeout_seconds = 20};
  std::array<TestServer, 3> servers;
  lines[2].hears_events = false;
  for (size_t i = 0; i < servers.size(); ++i) {
    ASSERT_OK(
        servers[i].ShareIn(NewEtcdJournal(options, cluster.Connect(lines[i])), kManySnapshots));
  }
  CreateGraphs(servers);
  for (unsigned i = 0; i < servers.size(); ++i) {
    lines[i].transactions.StartRandom(10 * GetParam() + i);
  }
  writes_.Run(servers, GetParam(), 12);
  for (etcd::MemoryEtcd::Line& line : lines) line.transactions.StopRandom();
  CatchUp(servers);
  TestServer restarted;
  ASSERT_OK(restarted.ShareIn(NewEtcdJournal(options, cluster.Connect(lines[3]))));
  ExpectAgreement(servers, restarted);
  // Trimmed entries are read from etcd's history.
  for (const TestServer& server : servers) EXPECT_EQ(server.reloads(), 0);
}

TEST_P(ConcurrentWrites, AServerOnSqliteAgreesWithTheModel) {
  FaultyDisk disk;
  std::optional<TestServer> server(std::in_place);
  ASSERT_OK(server->KeepIn(OpenSqliteJournal(disk.folder()).value(), kManySnapshots));
  CreateGraphs({&*server, 1});
  disk.Follow([random = std::make_shared<std::mt19937>(GetParam())](FaultyDisk::Call call) {
    constexpr int kCauses[] = {ENOSPC, EDQUOT, EIO};
    const unsigned one_in = call == FaultyDisk::Call::kSync ? 4 : 30;
    return (*random)() % one_in == 0 ? kCauses[(*random)() % 3] : 0;
  });
  writes_.Run({&*server, 1}, GetParam(), 100);
  disk.Follow(nullptr);
  ASSERT_OK(server->Create("last").get());  // A commit takes the place of one in doubt.
  const std::vector<GraphContents> before = RandomWrites::ReadAll(*server);
  server.emplace();
  ASSERT_OK(server->KeepIn(OpenSqliteJournal(disk.folder()).value()));
  EXPECT_EQ(RandomWrites::ReadAll(*server), before);
  writes_.Check(*server);
}

INSTANTIATE_TEST_SUITE_P(Seeds, ConcurrentWrites, testing::Values(1U, 2U));

}  // namespace
}  // namespace pathkeeper
