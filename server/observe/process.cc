#include "pathkeeper/server/observe/process.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace pathkeeper {
namespace {

size_t PageBytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

}  // namespace

size_t ControlGroupLimit(const std::string& root) {
  size_t least = std::numeric_limits<size_t>::max();
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() < 3 || !(fields[1].empty() || fields[1] == "memory")) continue;
    const char* const file = fields[1].empty() ? "/memory.max" : "/memory.limit_in_bytes";
    for (std::string group = fields[2];; group.erase(group.rfind('/'))) {
      size_t limit = 0;
      if (std::ifstream(absl::StrCat(root, "/sys/fs/cgroup/", fields[1], group, file)) >> limit) {
        least = std::min(least, limit);
      }
      if (!group.starts_with('/')) break;
    }
  }
  return least;
}

ProcessMemory ReadProcessMemory() {
  size_t virtual_pages = 0;
  size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> virtual_pages >> resident_pages;
  return {virtual_pages * PageBytes(), resident_pages * PageBytes()};
}

double ProcessCpuSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

size_t AvailableMemory() {
  size_t bytes = static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * PageBytes();
  bytes = std::min(bytes, ControlGroupLimit());
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    // These also count stacks and heaps that are reserved and never touched.
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      bytes = std::min<size_t>(bytes, limit.rlim_cur / 4);
    }
  }
  return bytes;
}

size_t AvailableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? static_cast<size_t>(CPU_COUNT(&cores))
                                                          : 1;
}

}  // namespace pathkeeper
