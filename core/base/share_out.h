#ifndef PATHKEEPER_CORE_BASE_SHARE_OUT_H_
#define PATHKEEPER_CORE_BASE_SHARE_OUT_H_

#include <cstddef>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/base/executor.h"

namespace pathkeeper {

// Executor::ParallelFor, by way of the executor's Post. The pieces draw on the caller's
// MemorySource, and a refusal in any of them unwinds the caller once the others have returned.
void ShareOut(Executor& executor, size_t count, absl::FunctionRef<void(size_t)> piece);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_SHARE_OUT_H_
