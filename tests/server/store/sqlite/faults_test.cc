#include <cerrno>
#include <string>
#include <utility>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "sqlite/faulty_disk.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/server/store/sqlite/sqlite_journal.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// Fails each write, sync or growth of the index from the nth on, for every n, and then crashes.
TEST(SqliteFaults, AnAppendThatIsRefusedForCertainIsNotThereAfterACrash) {
  using Call = FaultyDisk::Call;
  for (const Call failing : {Call::kWrite, Call::kSync, Call::kGrowIndex}) {
    // The first part of the write-ahead log's index has room for about 4,000 pages.
    const std::string entry(failing == Call::kGrowIndex ? 20 << 20 : 10'000, 'x');
    for (const int cause : {ENOSPC, EDQUOT}) {
      for (int allowed = 0;; ++allowed) {
        SCOPED_TRACE(testing::Message() << "call " << static_cast<int>(failing) << ", errno "
                                        << cause << ", after " << allowed);
        FaultyDisk disk;
        ASSERT_OK_AND_ASSIGN(const auto journal, OpenSqliteJournal(disk.folder()));
        std::string chunk = "chunk";
        ASSERT_OK(journal->Create({"g", "uid"}, "", [&]() -> absl::StatusOr<std::string> {
          return std::exchange(chunk, "");
        }));
        int left = allowed;
        disk.Follow([&](Call call) { return call == failing && left-- <= 0 ? cause : 0; });
        const absl::Status status = journal->Append({"g", "uid"}, entry);
        disk.Follow(nullptr);

        ASSERT_OK_AND_ASSIGN(const auto restarted, OpenSqliteJournal(disk.CopyAsAfterACrash()));
        ASSERT_OK_AND_ASSIGN(const LogExtent extent,
                             restarted->ReadEntries(
                                 {"g", "uid"}, [](std::string_view) { return absl::OkStatus(); }));
        if (!IsInDoubt(status)) {
          EXPECT_EQ(extent.last_sequence, status.ok() ? 1 : 0);
        }
        if (status.ok()) {
          EXPECT_GT(allowed, 0);
          break;
        }
        if (failing == Call::kWrite) {
          EXPECT_THAT(status, Fails(absl::StatusCode::kResourceExhausted, "nothing was changed"));
        }
      }
    }
  }
}

}  // namespace
}  // namespace pathkeeper
