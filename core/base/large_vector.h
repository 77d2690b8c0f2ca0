#ifndef PATHKEEPER_CORE_BASE_LARGE_VECTOR_H_
#define PATHKEEPER_CORE_BASE_LARGE_VECTOR_H_

#include <cstddef>
#include <vector>

namespace pathkeeper {

// Allocates on a cache line. A block of megabytes is mapped by itself and on huge pages, which
// spares searches most TLB misses and returns the memory to the system when it is freed.
// It asks the thread's MemorySource first, if there is one.
void* AllocateLarge(size_t bytes);
void FreeLarge(void* block, size_t bytes) noexcept;

// The bytes that other threads are allocating right now, which may not be resident yet.
size_t LargeBytesInFlight();

template <typename T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <typename U>
  explicit LargeAllocator(const LargeAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(AllocateLarge(count * sizeof(T))); }
  void deallocate(T* block, size_t count) noexcept { FreeLarge(block, count * sizeof(T)); }

  friend bool operator==(const LargeAllocator&, const LargeAllocator&) = default;
};

// A vector with an entry for each node or arc.
template <typename T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_LARGE_VECTOR_H_
