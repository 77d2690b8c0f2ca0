#ifndef PATHKEEPER_CORE_BASE_STATUS_CONTEXT_H_
#define PATHKEEPER_CORE_BASE_STATUS_CONTEXT_H_

#include <string_view>

#include "absl/status/status.h"

namespace pathkeeper {

// `status` with `context` and a colon before its message.
absl::Status InContext(const absl::Status& status, std::string_view context);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_BASE_STATUS_CONTEXT_H_
