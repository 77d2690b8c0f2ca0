#include "pathkeeper/core/base/allocator.h"

#include <malloc.h>

namespace pathkeeper {

void KeepSomeFreeMemory() {
#ifdef __GLIBC__
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  mallopt(M_TOP_PAD, 1 << 20);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);  // Setting either of the others stops it from adapting.
#endif
}

void ReleaseFreeMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace pathkeeper
