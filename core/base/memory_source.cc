#include "pathkeeper/core/base/memory_source.h"

#include <new>
#include <utility>

#include "absl/cleanup/cleanup.h"

#include "pathkeeper/core/base/workspace.h"

namespace pathkeeper {
namespace {

// Smaller amounts are added up first, since asking costs more than a small allocation.
constexpr size_t kBytesWorthAsking = size_t{32} << 10;

thread_local MemorySource* current_source = nullptr;
thread_local size_t unasked_bytes = 0;

struct MemoryRefused : std::bad_alloc {
  explicit MemoryRefused(absl::Status refusal) : status(std::move(refusal)) {}
  absl::Status status;
};

}  // namespace

absl::Status WithinMemory(MemorySource* source, absl::FunctionRef<absl::Status()> work) {
  const absl::Cleanup restore = [outer = std::exchange(current_source, source),
                                 unasked = std::exchange(unasked_bytes, 0)] {
    current_source = outer;
    unasked_bytes = unasked;
  };
  try {
    return work();
  } catch (const MemoryRefused& refused) {
    DropThreadWorkspaces();
    return refused.status;
  }
}

MemorySource* CurrentMemorySource() { return current_source; }

void CountMemory(size_t bytes) {
  if (current_source == nullptr) return;
  unasked_bytes += bytes;
  if (unasked_bytes < kBytesWorthAsking) return;
  absl::Status status = current_source->Take(std::exchange(unasked_bytes, 0));
  if (!status.ok()) RefuseMemory(std::move(status));
}

void RefuseMemory(absl::Status refusal) { throw MemoryRefused(std::move(refusal)); }

}  // namespace pathkeeper
