#ifndef PATHKEEPER_TESTS_SUPPORT_STATUS_MATCHERS_H_
#define PATHKEEPER_TESTS_SUPPORT_STATUS_MATCHERS_H_

#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "gmock/gmock.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

inline absl::Status StatusOf(const absl::Status& status) { return status; }

template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// Matches a Status or StatusOr with this code whose message contains `text`.
MATCHER_P2(Fails, code, text, "") {
  const absl::Status status = StatusOf(arg);
  *result_listener << "whose status is " << status;
  return status.code() == code && std::string(status.message()).find(text) != std::string::npos;
}

}  // namespace pathkeeper

#define ASSERT_OK(expression) ASSERT_EQ(::pathkeeper::StatusOf(expression), ::absl::OkStatus())
#define EXPECT_OK(expression) EXPECT_EQ(::pathkeeper::StatusOf(expression), ::absl::OkStatus())

// Like PK_ASSIGN_OR_RETURN, but an error fails the test.
// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot stand in parentheses.
#define ASSERT_OK_AND_ASSIGN(target, expression)     \
  auto PK_JOIN(pk_result_, __LINE__) = (expression); \
  ASSERT_OK(PK_JOIN(pk_result_, __LINE__));          \
  target = *std::move(PK_JOIN(pk_result_, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)

#endif  // PATHKEEPER_TESTS_SUPPORT_STATUS_MATCHERS_H_
