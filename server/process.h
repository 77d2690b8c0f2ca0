#ifndef PATHKEEPER_SERVER_PROCESS_H_
#define PATHKEEPER_SERVER_PROCESS_H_

// What Linux says about this process.

#include <cstddef>

#include "absl/status/status.h"

namespace pathkeeper {

struct ProcessMemory {
  size_t virtual_bytes = 0;
  size_t resident_bytes = 0;
};

ProcessMemory ReadProcessMemory();
double ProcessCpuSeconds();

// The container's memory limit if there is one, and else the machine's memory.
size_t AvailableMemory();

// The cores that this process may run on.
size_t AvailableCores();

// RESOURCE_EXHAUSTED if `bytes` more would take the process past `limit`.
absl::Status AdmitProcessMemory(size_t bytes, size_t limit);

// Returns to the system what the allocator has kept of freed memory.
void ReleaseFreeMemory();

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_PROCESS_H_
