#ifndef PATHKEEPER_CORE_BASE_MEMORY_SOURCE_H_
#define PATHKEEPER_CORE_BASE_MEMORY_SOURCE_H_

// Memory is counted where it is taken. Arrays that grow with a graph are LargeVectors, so new code
// is counted without doing anything.

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace pathkeeper {

// Decides whether work may take more memory. Thread-safe.
class MemorySource {
 public:
  virtual absl::Status Take(size_t bytes) = 0;
  // Whether memory that only saves time should be let go.
  virtual bool IsShort() { return false; }

 protected:
  ~MemorySource() = default;
};

// Runs `work`, in which every LargeVector asks `source` before it allocates, also on the threads of
// a ParallelFor. If `source` refuses, `work` is unwound, the thread's workspaces are dropped, and
// the refusal is returned. The caller must then discard or restore whatever `work` was changing.
//
// With a null source nothing is refused. No algorithm may be running on this thread.
absl::Status WithinMemory(MemorySource* source, absl::FunctionRef<absl::Status()> work);

// The source of the innermost WithinMemory on this thread, or null.
MemorySource* CurrentMemorySource();

// Asks that source for memory that is not a LargeVector's, and unwinds likewise if it refuses.
void CountMemory(size_t bytes);

// Unwinds to the innermost WithinMemory, which there must be.
[[noreturn]] void RefuseMemory(absl::Status refusal);

inline bool IsMemoryShort() {
  MemorySource* const source = CurrentMemorySource();
  return source != nullptr && source->IsShort();
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_MEMORY_SOURCE_H_
