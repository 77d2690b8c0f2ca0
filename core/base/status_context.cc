#include "pathkeeper/core/base/status_context.h"

#include <string>

#include "absl/strings/str_cat.h"

namespace pathkeeper {

absl::Status InContext(const absl::Status& status, std::string_view context) {
  if (status.ok()) return status;
  absl::Status result(status.code(), absl::StrCat(std::string(context), ": ", status.message()));
  status.ForEachPayload(
      [&](absl::string_view type, const absl::Cord& value) { result.SetPayload(type, value); });
  return result;
}

}  // namespace pathkeeper
