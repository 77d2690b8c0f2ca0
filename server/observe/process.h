#ifndef PATHKEEPER_SERVER_OBSERVE_PROCESS_H_
#define PATHKEEPER_SERVER_OBSERVE_PROCESS_H_

// What Linux says about this process.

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

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_OBSERVE_PROCESS_H_
