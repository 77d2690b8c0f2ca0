#ifndef PATHKEEPER_SERVER_CALLS_MEMORY_H_
#define PATHKEEPER_SERVER_CALLS_MEMORY_H_

// Keeps the process under --max-memory. The measure is the resident size, so nothing escapes it,
// plus what running tasks were granted and have yet to touch. All of it is thread-safe.

#include <cstddef>
#include <functional>

#include "absl/status/status.h"

namespace pathkeeper {

// The memory in use, as of at most a few milliseconds ago. Costs a reading of the clock.
size_t EstimateMemoryInUse();

// RESOURCE_EXHAUSTED if `bytes` more would take the process past `percent` of `limit`.
absl::Status AdmitProcessMemory(size_t bytes, size_t limit, size_t percent = 100);

// Runs `task`. Its latest large grant counts as in use until it returns, so that two tasks are not
// both promised the same room.
void RunHoldingGrants(const std::function<void()>& task);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_MEMORY_H_
