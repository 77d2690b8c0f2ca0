#include "pathkeeper/core/network/limits.h"

#include <limits>
#include <string>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

const Limits& Limits::None() {
  constexpr size_t kAny = std::numeric_limits<size_t>::max();
  static const Limits none{.max_graphs = kAny,
                           .max_nodes = kAny,
                           .max_links = kAny,
                           .max_trees = kAny,
                           .max_id_bytes = kAny,
                           .max_list_items = kAny,
                           .max_batch_changes = kAny};
  return none;
}

absl::Status Limits::AdmitMemory(size_t bytes, MemoryUse use) const {
  // This function cannot be told the use, so it is not asked about what must go on when all is
  // full.
  if (admit_memory && use <= MemoryUse::kGrowth) PK_RETURN_IF_ERROR(admit_memory(bytes));
  return ledger != nullptr ? ledger->Admit(bytes, use) : absl::OkStatus();
}

absl::Status LimitedMemory::Take(size_t bytes) {
  if (reserved_ != nullptr) bytes = reserved_->Draw(bytes);
  return bytes == 0 ? absl::OkStatus() : limits_.AdmitMemory(bytes, use_);
}

Budget::Limits Limits::QueryBudget() const {
  const auto time = std::chrono::duration_cast<Budget::Clock::duration>(
      std::chrono::duration<double>(max_query_seconds));
  return {.deadline = Budget::Clock::now() + time, .max_bytes = max_query_memory};
}

absl::Status CheckLimit(size_t count, size_t limit, std::string_view things,
                        std::string_view flag) {
  if (count <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(count, " ", std::string(things),
                                                   " are more than the limit of ", limit,
                                                   " set by ", std::string(flag)));
}

}  // namespace pathkeeper
