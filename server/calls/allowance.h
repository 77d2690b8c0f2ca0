#ifndef PATHKEEPER_SERVER_CALLS_ALLOWANCE_H_
#define PATHKEEPER_SERVER_CALLS_ALLOWANCE_H_

#include <atomic>
#include <cstddef>
#include <optional>
#include <string_view>

#include "absl/status/status.h"

#include "pathkeeper/core/base/memory_ledger.h"

namespace pathkeeper {

// The places and the memory for one kind of call. Thread-safe.
//
// Each kind has a little memory that is its own, so a server that is full of graphs, or of calls of
// another kind, still answers. Beyond that its calls compete for what is free.
class Allowance {
 public:
  struct Terms {
    std::string_view things;  // For the error, like the flag. Both must be literals.
    std::string_view flag;
    size_t max_places;
    MemoryUse crowd;  // How far a crowd of these calls may fill the memory.
  };

  // `ledger` must outlive the allowance.
  Allowance(const Terms& terms, MemoryLedger& ledger) : terms_(terms), ledger_(ledger) {}

  // After RESOURCE_EXHAUSTED nothing is held.
  absl::Status Enter();
  void Leave() { --places_; }
  // `held` is what the same call has taken already. `use` takes the place of the terms' own.
  absl::Status Take(size_t bytes, size_t held = 0, std::optional<MemoryUse> use = std::nullopt);
  void Give(size_t bytes) { bytes_ -= bytes; }

  size_t places() const { return places_; }
  size_t own_bytes() const { return ledger_.limit() / 32; }

 private:
  const Terms terms_;
  MemoryLedger& ledger_;
  std::atomic<size_t> places_ = 0;
  std::atomic<size_t> bytes_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_ALLOWANCE_H_
