#include "pathkeeper/server/store/journal.h"

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper {

absl::Status RefuseJournal(const std::string& name, const absl::Status& cause) {
  // SQLite's messages may quote the damaged bytes.
  const std::string reason = Printable(std::string(cause.message()));
  if (!absl::IsDataLoss(cause)) {
    return {cause.code(), absl::StrCat("cannot use the store in ", name, ": ", reason)};
  }
  return absl::DataLossError(absl::StrCat("the store in ", name, " is damaged: ", reason,
                                          "; it was left untouched, so move it aside, and restore "
                                          "a backup or start with an empty one"));
}

}  // namespace pathkeeper
