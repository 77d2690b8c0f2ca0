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

constexpr size_t kCacheLine = 64;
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

// A source judges by the resident size, which leaves out pages that were never written.
void* MakeResident(void* block, size_t bytes) {
  constexpr size_t kSmallestPage = 4096;
  for (size_t offset = 0; offset < bytes; offset += kSmallestPage) {
    static_cast<volatile char*>(block)[offset] = 0;
  }
  return block;
}

// glibc's own aligned blocks need more room than they leave when freed, so a heap of many trees
// would grow by every array that came and went between them. The byte before a block is its offset.
void* AllocateAligned(size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
  return ::operator new(bytes, std::align_val_t{kCacheLine});  // So that its bounds are checked.
#endif
  auto* const start = static_cast<uint8_t*>(::operator new(bytes + kCacheLine));
  const size_t offset = kCacheLine - reinterpret_cast<uintptr_t>(start) % kCacheLine;
  start[offset - 1] = static_cast<uint8_t>(offset);
  return start + offset;
}

void FreeAligned(void* block) {
#ifdef __SANITIZE_ADDRESS__
  return ::operator delete(block, std::align_val_t{kCacheLine});
#endif
  auto* const bytes = static_cast<uint8_t*>(block);
  ::operator delete(bytes - bytes[-1]);
}

void* Allocate(size_t bytes) {
  return bytes < kHugePage ? AllocateAligned(bytes) : MapOnHugePages(bytes);
}

}  // namespace

void* AllocateLarge(size_t bytes) {
  if (CurrentMemorySource() == nullptr) return Allocate(bytes);
  // A large block is announced until all of it is resident, or else two threads could be granted
  // the same room.
  if (bytes >= kHugePage) bytes_in_flight += own_bytes_in_flight = bytes;
  const absl::Cleanup landed = [] {
    if (own_bytes_in_flight > 0) bytes_in_flight -= std::exchange(own_bytes_in_flight, 0);
  };
  CountMemory(bytes);
  return MakeResident(Allocate(bytes), bytes);
}

size_t LargeBytesInFlight() { return bytes_in_flight - own_bytes_in_flight; }

void FreeLarge(void* block, size_t bytes) noexcept {
  if (bytes < kHugePage) {
    FreeAligned(block);
  } else {
    munmap(block, MappedSize(bytes));
  }
}

}  // namespace pathkeeper
