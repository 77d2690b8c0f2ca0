#include "pathkeeper/core/base/allocator.h"

#include <malloc.h>

#include <atomic>
#include <cstdlib>

namespace pathkeeper {
#ifdef __GLIBC__
namespace {

constexpr int kKeptBytes = 8 << 20;
std::atomic<bool> keeps_free_memory = false;

// malloc_trim leaves the free end of a thread's heap, which only freeing a large block gives back.
void TrimOwnHeap() {
  mallopt(M_TRIM_THRESHOLD, 0);
  void* volatile block = std::malloc(size_t{1} << 20);
  std::free(block);
  mallopt(M_TRIM_THRESHOLD, kKeptBytes);
}

}  // namespace
#endif

void KeepSomeFreeMemory() {
#ifdef __GLIBC__
  keeps_free_memory = true;
  mallopt(M_TRIM_THRESHOLD, kKeptBytes);
  mallopt(M_TOP_PAD, 1 << 20);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);  // Setting either of the others stops it from adapting.
#endif
}

void ReleaseFreeMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
  if (keeps_free_memory) TrimOwnHeap();
#endif
}

}  // namespace pathkeeper
