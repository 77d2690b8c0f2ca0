#include "pathkeeper/core/base/large_vector.h"

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <new>
#include <utility>

#include "absl/cleanup/cleanup.h"

#include "pathkeeper/core/base/memory_source.h"

namespace pathkeeper {
namespace {

constexpr std::align_val_t kCacheLine{64};
constexpr size_t kHugePage = size_t{2} << 20;

size_t RoundUp(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

size_t MappedSize(size_t bytes) { return RoundUp(bytes, static_cast<size_t>(getpagesize())); }

std::atomic<size_t> bytes_in_flight = 0;
thread_local size_t own_bytes_in_flight = 0;

char* MapOnHugePages(size_t bytes) {
  // Map one huge page too many, and keep the part that starts on a boundary.
  const size_t size = MappedSize(bytes);
  void* mapped =
      mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t lead = RoundUp(address, kHugePage) - address;
  char* block = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(block + size, kHugePage - lead);
  madvise(block, size, MADV_HUGEPAGE);  // Only a hint: small pages work too.
  return block;
}

}  // namespace

void* AllocateLarge(size_t bytes) {
  if (bytes < kHugePage) {
    CountMemory(bytes);
    return ::operator new(bytes, kCacheLine);
  }
  if (CurrentMemorySource() == nullptr) return MapOnHugePages(bytes);

  // A source judges by the resident size. So the block is announced until all of it is resident,
  // or else two threads could be granted the same room.
  bytes_in_flight += own_bytes_in_flight = bytes;
  const absl::Cleanup landed = [] { bytes_in_flight -= std::exchange(own_bytes_in_flight, 0); };
  CountMemory(bytes);
  char* const block = MapOnHugePages(bytes);
  const auto page = static_cast<size_t>(getpagesize());
  for (size_t offset = 0; offset < bytes; offset += page) block[offset] = 0;
  return block;
}

size_t LargeBytesInFlight() { return bytes_in_flight - own_bytes_in_flight; }

void FreeLarge(void* block, size_t bytes) noexcept {
  if (bytes < kHugePage) {
    ::operator delete(block, kCacheLine);
  } else {
    munmap(block, MappedSize(bytes));
  }
}

}  // namespace pathkeeper
