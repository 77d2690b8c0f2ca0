#include "pathkeeper/server/calls/allowance.h"

#include "pathkeeper/core/network/limits.h"

namespace pathkeeper {

absl::Status Allowance::Enter() {
  // gRPC keeps some 10 KiB for each open call, out of a quota that it defends by ending calls at
  // random. This keeps all kinds together short of that.
  constexpr size_t kMemoryForAPlace = size_t{128} << 10;
  const size_t places = ++places_;
  absl::Status status = CheckLimit(places, terms_.max_places, terms_.things, terms_.flag);
  status.Update(CheckLimit(places, ledger_.limit() / kMemoryForAPlace, terms_.things,
                           "--max-memory, at 128 KiB each"));
  if (!status.ok()) Leave();
  return status;
}

absl::Status Allowance::Take(size_t bytes, MemoryUse use) {
  const size_t before = bytes_.fetch_add(bytes);
  if (before + bytes <= own_bytes()) return absl::OkStatus();
  absl::Status status = ledger_.Admit(bytes, before <= own_bytes() ? MemoryUse::kGrowth : use);
  if (!status.ok()) Give(bytes);
  return status;
}

}  // namespace pathkeeper
