#include "pathkeeper/core/base/memory_ledger.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

// From this size on, a request is worth a fresh measurement.
constexpr size_t kLargeGrant = size_t{2} << 20;

}  // namespace

bool MemoryLedger::Interval::Due() {
  const Clock::time_point now = Clock::now();
  Clock::time_point due = due_;
  return now >= due && due_.compare_exchange_strong(due, now + period_);
}

MemoryLedger::MemoryLedger(size_t limit, std::function<size_t()> resident_bytes, Reclaimer reclaim)
    : limit_(limit), resident_bytes_(std::move(resident_bytes)), reclaim_(std::move(reclaim)) {}

size_t MemoryLedger::InUse() {
  if (measuring_.Due()) {
    const std::scoped_lock lock(mutex_);
    Measure();
  }
  return estimate_ + reserved_;
}

absl::Status MemoryLedger::Grant(size_t bytes, MemoryUse use, std::atomic<size_t>& account) {
  const bool large = bytes >= kLargeGrant;
  if (!large && InUse() + bytes <= Ceiling(use)) {
    account += bytes;
    return absl::OkStatus();
  }

  size_t shortage = MeasureAndGrant(bytes, use, account);
  const auto trim_and_retry = [&] {
    if (shortage == 0) return true;
    ReleaseFreeMemory();
    shortage = MeasureAndGrant(bytes, use, account);
    return shortage == 0;
  };
  const bool for_a_graph = use >= MemoryUse::kGrowth;
  if (shortage > 0 && bytes <= Ceiling(use)) {
    // Calls and events come in crowds, which must not each trim the heap.
    const bool rare = for_a_graph && use != MemoryUse::kNews;
    if (rare || trimming_.Due()) trim_and_retry();
    if (shortage > 0 && for_a_graph && reclaim_) reclaim_(shortage, trim_and_retry);
  }
  if (shortage == 0) return absl::OkStatus();
  // What upkeep needs beyond its own reservation is soon freed again, like a copy that a reader
  // holds for a moment. So as a last resort it borrows from the reservations of others.
  if (use == MemoryUse::kUpkeep && shortage <= reserved_) {
    account += bytes;
    return absl::OkStatus();
  }

  const std::string remedy = use >= MemoryUse::kSpare
                                 ? "drop graphs or trees"
                                 : absl::StrCat("calls in progress may fill ",
                                                static_cast<int>(use), "%, so try again later");
  return absl::ResourceExhaustedError(absl::StrCat(
      "this needs about ", (bytes >> 20) + 1, " MiB more, and the server uses or has reserved ",
      (estimate_ + reserved_) >> 20, " of the ", limit_ >> 20, " MiB set by --max-memory; ", remedy,
      ", or raise it"));
}

size_t MemoryLedger::MeasureAndGrant(size_t bytes, MemoryUse use, std::atomic<size_t>& account) {
  const std::scoped_lock lock(mutex_);
  Measure();
  const size_t wanted = estimate_ + reserved_ + bytes;
  if (wanted > Ceiling(use)) return wanted - Ceiling(use);
  account += bytes;
  return 0;
}

void MemoryLedger::Measure() {
  // In this order, a block that lands in between is counted twice rather than not at all.
  const size_t in_flight = LargeBytesInFlight();
  estimate_ = in_flight + resident_bytes_();
}

absl::Status MemoryReservation::Raise(size_t bytes, MemoryUse use) {
  if (ledger_ == nullptr || bytes <= bytes_) return absl::OkStatus();
  PK_RETURN_IF_ERROR(ledger_->Grant(bytes - bytes_, use, ledger_->reserved_));
  bytes_ = bytes;
  return absl::OkStatus();
}

void MemoryReservation::Set(size_t bytes) {
  // The difference may wrap, and then subtracts.
  if (ledger_ != nullptr && bytes != bytes_) ledger_->reserved_ += bytes - bytes_.exchange(bytes);
}

size_t MemoryReservation::Draw(size_t bytes) {
  size_t held = bytes_;
  while (held > 0 && !bytes_.compare_exchange_weak(held, held - std::min(held, bytes))) {
  }
  const size_t drawn = std::min(held, bytes);
  if (drawn > 0) {
    // The reservation may stand for arrays that were freed, but which the heap has kept resident.
    if (ledger_->InUse() > ledger_->Ceiling(MemoryUse::kUpkeep)) {
      ReleaseFreeMemory();
      const std::scoped_lock lock(ledger_->mutex_);
      ledger_->Measure();
    }
    ledger_->estimate_ += drawn;
    ledger_->reserved_ -= drawn;
  }
  return bytes - drawn;
}

}  // namespace pathkeeper
