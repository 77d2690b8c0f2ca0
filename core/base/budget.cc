#include "pathkeeper/core/base/budget.h"

#include "absl/strings/str_cat.h"

namespace pathkeeper {
namespace {

constexpr int64_t kStepsBetweenChecks = 1 << 14;

}  // namespace

bool Budget::Reserve(size_t bytes) {
  if (status_.ok() && bytes > bytes_left()) {
    status_ = absl::ResourceExhaustedError(
        absl::StrCat("the query needs more than its ", limits_.max_bytes,
                     " bytes of memory; ask for less, or ", limits_.way_to_more_bytes));
    steps_to_check_ = 0;
  }
  if (status_.ok()) reserved_ += bytes;
  return status_.ok();
}

bool Budget::Check() {
  if (!status_.ok()) return false;
  if (limits_.deadline != Clock::time_point::max() && Clock::now() >= limits_.deadline) {
    status_ = absl::DeadlineExceededError("the deadline passed before the search ended");
  } else if (limits_.cancelled != nullptr && limits_.cancelled->load(std::memory_order_relaxed)) {
    status_ = absl::CancelledError("the call was cancelled");
  } else {
    steps_to_check_ = kStepsBetweenChecks;
  }
  return status_.ok();
}

}  // namespace pathkeeper
