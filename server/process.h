#ifndef PATHKEEPER_SERVER_PROCESS_H_
#define PATHKEEPER_SERVER_PROCESS_H_

// What Linux says about this process, and how its allocator deals with Linux.

#include <cstddef>
#include <string>

namespace pathkeeper {

struct ProcessMemory {
  size_t virtual_bytes = 0;
  size_t resident_bytes = 0;
};

ProcessMemory ReadProcessMemory();
double ProcessCpuSeconds();

// The least memory limit of this process's control group and those above it, in either version's
// layout; SIZE_MAX if there is none. /proc and /sys are looked for in the folder `root`.
size_t ControlGroupLimit(const std::string& root = "");

// The least of the machine's memory and the limits of the container, the service and ulimit.
size_t AvailableMemory();

// The cores that this process may run on.
size_t AvailableCores();

// Has the allocator keep some freed memory at hand. By default it returns a round's batches to the
// system, and takes a page fault for every page of the next round's.
void KeepSomeFreeMemory();

// Returns to the system what the allocator has kept of freed memory.
void ReleaseFreeMemory();

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_PROCESS_H_
