#include "pathkeeper/server/store/journal.h"

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <thread>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include <sqlite3.h>

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/server/store/sqlite/database.h"
#include "pathkeeper/server/store/sqlite/sqlite_journal.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using absl::StatusCode;
using Records = std::vector<std::string>;

// Gives `chunks`, and calls `between` before each and before the end. Its error is the source's.
struct Chunks {
  absl::StatusOr<std::string> operator()() const {
    PK_RETURN_IF_ERROR(between());
    return given < chunks.size() ? chunks[given++] : "";
  }

  Records chunks;
  std::function<absl::Status()> between = absl::OkStatus;
  mutable size_t given = 0;
};

// Each graph's uid, chunks and entries, in one list.
absl::StatusOr<Records> ReadAll(Journal& journal) {
  Records all;
  const auto keep = [&](std::string_view record) {
    all.emplace_back(record);
    return absl::OkStatus();
  };
  PK_ASSIGN_OR_RETURN(const std::vector<std::string> graphs, journal.List());
  for (const std::string& graph : graphs) {
    PK_ASSIGN_OR_RETURN(const LogPosition at, journal.ReadSnapshot(graph, keep));
    all.push_back(at.graph + "/" + at.uid + "@" + std::to_string(at.sequence));
    PK_RETURN_IF_ERROR(journal.ReadEntries(at, keep).status());
  }
  return all;
}

class SqliteJournalTest : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_NE(mkdtemp(directory_.data()), nullptr);
    ASSERT_OK(Reopen());
    ASSERT_OK(journal_->Create({"g", "u1"}, "", Chunks{{"c1", "c2"}}));
    ASSERT_OK(journal_->Append({"g", "u1", 0}, "e1"));
    ASSERT_OK(journal_->Append({"g", "u1", 1}, "e2"));
  }

  void TearDown() override {
    journal_.reset();
    std::filesystem::remove_all(directory_);
  }

  absl::Status Reopen() {
    journal_.reset();
    PK_ASSIGN_OR_RETURN(journal_, OpenSqliteJournal(directory_));
    return absl::OkStatus();
  }

  Records Stored() {
    const absl::StatusOr<Records> all = ReadAll(*journal_);
    EXPECT_OK(all);
    return all.value_or(Records());
  }

  uint64_t RowCount() const {
    return *Database::Open(directory_ + "/journal.db", Database::Access::kRead)
                ->QueryNumber("SELECT count(*) FROM records");
  }

  const Records first_ = {"c1", "c2", "g/u1@0", "e1", "e2"};
  std::string directory_ = testing::TempDir() + "journal-XXXXXX";
  std::unique_ptr<Journal> journal_;
};

TEST_F(SqliteJournalTest, ACommitThatTheDiskFailsIsInDoubtAndTheNextTakesItsPlace) {
  sqlite3_vfs* const files = sqlite3_vfs_find(nullptr);
  const auto fail = +[](int, const void*, size_t, off_t) -> ssize_t {
    errno = EIO;
    return -1;
  };
  for (const char* call : {"write", "pwrite", "pwrite64"}) {
    files->xSetSystemCall(files, call, reinterpret_cast<sqlite3_syscall_ptr>(fail));
  }
  const absl::Status status = journal_->Append({"g", "u1", 2}, "lost");
  files->xSetSystemCall(files, nullptr, nullptr);
  EXPECT_THAT(status, Fails(StatusCode::kUnavailable, "may or may not take effect"));
  EXPECT_TRUE(IsInDoubt(status));
  ASSERT_OK(journal_->Append({"g", "u1", 2}, "e3"));
  ASSERT_OK(Reopen());
  EXPECT_THAT(Stored(), testing::ElementsAre("c1", "c2", "g/u1@0", "e1", "e2", "e3"));
}

TEST_F(SqliteJournalTest, AWriteThatExpectsAnotherStateIsAbortedAndLeavesNothing) {
  for (const absl::Status& status : {
           journal_->Append({"g", "u1", 1}, "behind"),
           journal_->Append({"g", "u1", 3}, "ahead"),
           journal_->Append({"g", "u0", 2}, "replaced"),
           journal_->Append({"h", "u1", 2}, "absent"),
           journal_->Create({"g", "u2"}, "", Chunks{{"taken"}}),
           journal_->Create({"g", "u2"}, "u0", Chunks{{"replaced"}}),
           journal_->Create({"h", "u2"}, "u1", Chunks{{"absent"}}),
           journal_->Compact({"g", "u1", 3}, Chunks{{"ahead"}}),
           journal_->Remove("g", "u0"),
       }) {
    EXPECT_THAT(status, Fails(StatusCode::kAborted, "another state"));
  }
  EXPECT_EQ(Stored(), first_);
  EXPECT_EQ(RowCount(), 4);
}

TEST_F(SqliteJournalTest, EntriesGoOnDuringASnapshotAndOutliveIt) {
  uint64_t end = 2;
  const auto append = [&] { return journal_->Append({"g", "u1", end++}, "later"); };
  ASSERT_OK(journal_->Compact({"g", "u1", 2}, Chunks{{"new"}, append}));
  ASSERT_OK(Reopen());
  EXPECT_EQ(Stored(), (Records{"new", "g/u1@2", "later", "later"}));
  EXPECT_EQ(RowCount(), 3);

  const auto ignore = [](std::string_view) { return absl::OkStatus(); };
  EXPECT_THAT(journal_->ReadEntries({"g", "u1", 1}, ignore), Fails(StatusCode::kAborted, ""));
  EXPECT_THAT(journal_->Compact({"g", "u1", 1}, Chunks{{"older"}}),
              Fails(StatusCode::kAborted, ""));
}

TEST_F(SqliteJournalTest, ASnapshotOfAGraphThatIsReplacedMeanwhileIsDropped) {
  int calls = 0;
  const auto replace = [&] {
    return ++calls == 2 ? journal_->Create({"g", "u2"}, "u1", Chunks{{"fresh"}}) : absl::OkStatus();
  };
  EXPECT_THAT(journal_->Compact({"g", "u1", 2}, Chunks{{"stale", "stale"}, replace}),
              Fails(StatusCode::kAborted, ""));
  EXPECT_EQ(Stored(), (Records{"fresh", "g/u2@0"}));
  EXPECT_EQ(RowCount(), 1);
}

TEST_F(SqliteJournalTest, AnAbandonedReplacementLeavesTheOldGraph) {
  int calls = 0;
  const auto give_up = [&] { return ++calls == 3 ? absl::CancelledError() : absl::OkStatus(); };
  EXPECT_THAT(journal_->Create({"g", "u2"}, "u1", Chunks{{"a", "b", "c"}, give_up}),
              Fails(StatusCode::kCancelled, ""));
  EXPECT_EQ(Stored(), first_);
  EXPECT_EQ(RowCount(), 4);
}

TEST_F(SqliteJournalTest, RemovingDeletesAGraphOfManyCommitsAndWhatACrashLeft) {
  ASSERT_OK(journal_->Compact({"g", "u1", 1}, Chunks{Records(7, std::string(1 << 20, 'x'))}));
  journal_.reset();
  ASSERT_OK(Database::Open(directory_ + "/journal.db", Database::Access::kWrite)->Script(R"(
      WITH RECURSIVE numbers(n) AS (SELECT 1 UNION SELECT n + 1 FROM numbers WHERE n < 5000)
      INSERT INTO records SELECT 'snapshot-unfinished', n, 0, 'chunk' FROM numbers)"));
  ASSERT_OK(Reopen());
  ASSERT_OK(journal_->Remove("g", "u1"));
  EXPECT_EQ(Stored(), Records());
  EXPECT_EQ(RowCount(), 0);
}

TEST_F(SqliteJournalTest, OfWritersThatRaceForEachPlaceExactlyOneWins) {
  constexpr uint64_t kEnd = 200;
  std::vector<std::vector<uint64_t>> won(6);
  {
    std::vector<std::jthread> writers;
    writers.reserve(won.size());
    for (size_t writer = 0; writer < won.size(); ++writer) {
      writers.emplace_back([&, writer] {
        for (uint64_t end = 2; end < kEnd; ++end) {
          if (journal_->Append({"g", "u1", end}, std::to_string(writer)).ok()) {
            won[writer].push_back(end);
          }
        }
      });
    }
  }
  Records expected = first_;
  expected.resize(first_.size() + kEnd - 2);
  for (size_t writer = 0; writer < won.size(); ++writer) {
    for (const uint64_t end : won[writer]) {
      expected[first_.size() + end - 2] += std::to_string(writer);
    }
  }
  ASSERT_OK(Reopen());
  EXPECT_EQ(Stored(), expected);
}

TEST_F(SqliteJournalTest, AFlippedBitAnywhereIsRefusedOrHarmless) {
  journal_.reset();
  const std::string file = directory_ + "/journal.db";
  std::ifstream input(file, std::ios::binary);
  const std::string sound(std::istreambuf_iterator<char>(input), {});
  size_t refused = 0;
  for (size_t i = 0; i < sound.size(); ++i) {
    // Most of each page is unused, and zero.
    if (i >= 8 && sound.find_first_not_of('\0', i - 8) > i + 8) continue;
    std::fstream output(file, std::ios::binary | std::ios::in | std::ios::out);
    const auto put = [&](int byte) {
      output.seekp(static_cast<std::streamoff>(i)).put(static_cast<char>(byte)).flush();
    };
    put(sound[i] ^ (1 << (i % 8)));
    const absl::StatusOr<Records> read =
        Reopen().ok() ? ReadAll(*journal_) : absl::DataLossError("");
    ASSERT_EQ(read.value_or(first_), first_) << "byte " << i;
    refused += size_t{!read.ok()};
    put(sound[i]);
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace pathkeeper
