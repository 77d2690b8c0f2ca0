#include "pathkeeper/server/process.h"

#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <ctime>
#include <fstream>

#include "absl/strings/str_cat.h"

namespace pathkeeper {
namespace {

size_t PageBytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

// The resident size as read lately, plus what was admitted since. Reading it takes microseconds,
// which is too long for each small request.
size_t EstimateResident(size_t admitted) {
  using Clock = std::chrono::steady_clock;
  static std::atomic<Clock::time_point> stale_at = Clock::time_point::min();
  static std::atomic<size_t> estimate = 0;
  if (const Clock::time_point now = Clock::now(); now >= stale_at.load()) {
    stale_at = now + std::chrono::milliseconds(10);
    estimate = ReadProcessMemory().resident_bytes;
  }
  return estimate += admitted;
}

}  // namespace

ProcessMemory ReadProcessMemory() {
  size_t virtual_pages = 0;
  size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> virtual_pages >> resident_pages;
  return {virtual_pages * PageBytes(), resident_pages * PageBytes()};
}

double ProcessCpuSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

size_t AvailableMemory() {
  size_t bytes = static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * PageBytes();
  for (const char* file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    size_t limit = 0;
    if (std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
  }
  return bytes;
}

size_t AvailableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? static_cast<size_t>(CPU_COUNT(&cores))
                                                          : 1;
}

absl::Status AdmitProcessMemory(size_t bytes, size_t limit) {
  if (EstimateResident(bytes) <= limit) return absl::OkStatus();
  if (bytes <= limit && ReadProcessMemory().resident_bytes + bytes > limit) ReleaseFreeMemory();
  const size_t resident = ReadProcessMemory().resident_bytes;
  if (resident + bytes <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "this needs about ", (bytes >> 20) + 1, " MiB, and the server uses ", resident >> 20,
      " of the ", limit >> 20, " MiB set by --max-memory; drop graphs or trees, or raise it"));
}

void ReleaseFreeMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace pathkeeper
