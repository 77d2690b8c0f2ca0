#ifndef PATHKEEPER_CORE_BASE_DOUBT_H_
#define PATHKEEPER_CORE_BASE_DOUBT_H_

// A write that fails has changed nothing, unless its error is *in doubt*: then nobody could tell,
// as when a connection broke before the answer came. It took effect whole or not at all.

#include "absl/status/status.h"
#include "absl/strings/cord.h"

namespace pathkeeper {

inline constexpr const char* kInDoubtPayload = "pathkeeper/in-doubt";

// Requires an error.
inline absl::Status InDoubt(absl::Status status) {
  status.SetPayload(kInDoubtPayload, absl::Cord());
  return status;
}

inline bool IsInDoubt(const absl::Status& status) {
  return status.GetPayload(kInDoubtPayload).has_value();
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_DOUBT_H_
