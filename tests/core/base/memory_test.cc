#include <atomic>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/memory_ledger.h"
#include "pathkeeper/core/base/memory_source.h"
#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

constexpr size_t kMebibyte = size_t{1} << 20;
constexpr absl::StatusCode kNoRoom = absl::StatusCode::kResourceExhausted;

// Grants so many bytes in all.
class Ration final : public MemorySource {
 public:
  explicit Ration(size_t bytes) : bytes_(bytes) {}
  absl::Status Take(size_t bytes) override {
    return (taken_ += bytes) <= bytes_ ? absl::OkStatus()
                                       : absl::ResourceExhaustedError("rationed");
  }

 private:
  const size_t bytes_;
  std::atomic<size_t> taken_ = 0;
};

absl::Status Allocate(size_t bytes) {
  const LargeVector<char> block(bytes);
  return absl::OkStatus();
}

TEST(WithinMemory, ARefusalUnwindsTheWorkAndForgetsItsWorkspaces) {
  Ration ration(3 * kMebibyte);
  int blocks = 0;
  const auto work = [&] {
    ThreadWorkspace<int, Ration>() = 7;
    for (; blocks < 10; ++blocks) Allocate(kMebibyte - 64'000).IgnoreError();
    return absl::OkStatus();
  };
  EXPECT_THAT(WithinMemory(&ration, work), Fails(kNoRoom, "rationed"));
  EXPECT_EQ(blocks, 3);
  EXPECT_EQ((ThreadWorkspace<int, Ration>()), 0);
  EXPECT_EQ(CurrentMemorySource(), nullptr);
  EXPECT_EQ(LargeBytesInFlight(), 0);
}

TEST(WithinMemory, SmallAllocationsAddUp) {
  Ration ration(kMebibyte);
  const auto work = [] {
    for (int i = 0; i < 2000; ++i) Allocate(1000).IgnoreError();
    return absl::OkStatus();
  };
  EXPECT_THAT(WithinMemory(&ration, work), Fails(kNoRoom, "rationed"));
}

TEST(WithinMemory, WithoutASourceNothingIsRefused) {
  Ration nothing(0);
  EXPECT_OK(WithinMemory(
      &nothing, [] { return WithinMemory(nullptr, [] { return Allocate(4 * kMebibyte); }); }));
}

TEST(ConcurrentMemory, ARefusalOnAnyThreadOfAParallelForReachesItsCaller) {
  WorkerPool pool(3, 4);
  for (size_t granted = 0; granted < 40; ++granted) {
    Ration ration(granted * kMebibyte + kMebibyte / 2);
    std::atomic<size_t> finished = 0;
    const absl::Status status = WithinMemory(&ration, [&] {
      pool.ParallelFor(32, [&](size_t) { finished += size_t{Allocate(kMebibyte).ok()}; });
      return absl::OkStatus();
    });
    EXPECT_EQ(status.ok(), granted >= 32);
    EXPECT_EQ(finished, std::min<size_t>(granted, 32));
  }
}

class Ledger : public testing::Test {
 protected:
  size_t resident_ = 0;
  size_t reclaimable_ = 0;
  MemoryLedger ledger_{1000 * kMebibyte, [this] { return resident_; },
                       [this](size_t shortage, absl::FunctionRef<bool()> fits) {
                         if (shortage > reclaimable_) return;
                         resident_ -= std::exchange(reclaimable_, 0);
                         EXPECT_TRUE(fits());
                       }};
};

TEST_F(Ledger, AServerThatIsTooFullForOneUseHasRoomForAMoreUrgentOne) {
  resident_ = 995 * kMebibyte;
  EXPECT_THAT(ledger_.Admit(2 * kMebibyte, MemoryUse::kWorking), Fails(kNoRoom, "may fill 90%"));
  EXPECT_OK(ledger_.Admit(2 * kMebibyte, MemoryUse::kGrowth));
  EXPECT_THAT(ledger_.Admit(30 * kMebibyte, MemoryUse::kGrowth), Fails(kNoRoom, "--max-memory"));
  EXPECT_OK(ledger_.Admit(30 * kMebibyte, MemoryUse::kUpkeep));
  EXPECT_THAT(ledger_.Admit(50 * kMebibyte, MemoryUse::kUpkeep), Fails(kNoRoom, "--max-memory"));
}

TEST_F(Ledger, WhatIsReservedIsRefusedToOthersAndCanBeDrawnWhateverIsInUse) {
  {
    MemoryReservation reservation(&ledger_);
    ASSERT_OK(reservation.Raise(600 * kMebibyte, MemoryUse::kGrowth));
    EXPECT_THAT(ledger_.Admit(500 * kMebibyte, MemoryUse::kGrowth), Fails(kNoRoom, "reserved 600"));
    resident_ = 2000 * kMebibyte;
    EXPECT_EQ(reservation.Draw(400 * kMebibyte), 0);
    EXPECT_EQ(ledger_.reserved(), 200 * kMebibyte);
    EXPECT_EQ(reservation.Draw(250 * kMebibyte), 50 * kMebibyte);
    reservation.Set(kMebibyte);
  }
  EXPECT_EQ(ledger_.reserved(), 0);
}

TEST_F(Ledger, OnlyUpkeepBorrowsFromReservationsAndNotBeyondItsCeiling) {
  MemoryReservation reservation(&ledger_);
  reservation.Set(300 * kMebibyte);
  resident_ = 900 * kMebibyte;
  EXPECT_FALSE(ledger_.Admit(10 * kMebibyte, MemoryUse::kNews).ok());
  EXPECT_OK(ledger_.Admit(130 * kMebibyte, MemoryUse::kUpkeep));
  EXPECT_FALSE(ledger_.Admit(150 * kMebibyte, MemoryUse::kUpkeep).ok());
}

TEST_F(Ledger, MemoryIsReclaimedForAGraphButNotForAQuery) {
  resident_ = 990 * kMebibyte;
  reclaimable_ = 500 * kMebibyte;
  EXPECT_FALSE(ledger_.Admit(20 * kMebibyte, MemoryUse::kWorking).ok());
  EXPECT_EQ(resident_, 990 * kMebibyte);
  EXPECT_OK(ledger_.Admit(20 * kMebibyte, MemoryUse::kGrowth));
  EXPECT_EQ(resident_, 490 * kMebibyte);
}

}  // namespace
}  // namespace pathkeeper
