#include "pathkeeper/proto/lock_checker.h"

#include "absl/synchronization/mutex.h"

namespace pathkeeper {

void TurnOffLockChecker() { absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore); }

}  // namespace pathkeeper
