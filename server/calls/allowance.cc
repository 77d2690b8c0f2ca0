#include "pathkeeper/server/calls/allowance.h"

#include <algorithm>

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

absl::Status Allowance::Take(size_t bytes, size_t held, std::optional<MemoryUse> use) {
  // Enough to drop a graph or ask for a path, however full the server is.
  constexpr size_t kLeastOwnBytes = size_t{1} << 20;
  const size_t before = bytes_.fetch_add(bytes);
  const bool overfull = ledger_.InUse() > ledger_.Ceiling(MemoryUse::kUpkeep);
  if (before + bytes <= (overfull ? kLeastOwnBytes : own_bytes())) return absl::OkStatus();

  const bool alone = before - std::min(before, held) <= own_bytes();
  const MemoryUse wanted = use.value_or(terms_.crowd);
  absl::Status status = ledger_.Admit(bytes, alone ? std::max(wanted, MemoryUse::kSpare) : wanted);
  if (!status.ok()) Give(bytes);
  return status;
}

}  // namespace pathkeeper
