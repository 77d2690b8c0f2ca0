#ifndef PATHKEEPER_CORE_BASE_STATUS_MACROS_H_
#define PATHKEEPER_CORE_BASE_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

// Returns `expression`, an absl::Status, from the enclosing function unless it is OK.
#define PK_RETURN_IF_ERROR(expression) \
  PK_RETURN_IF_ERROR_IMPL(PK_JOIN(pk_status_, __COUNTER__), expression)

#define PK_RETURN_IF_ERROR_IMPL(status, expression)                          \
  do {                                                                       \
    if (::absl::Status status = (expression); !(status).ok()) return status; \
  } while (false)

// Assigns the value of `expression`, an absl::StatusOr, to `target`, which may be a declaration,
// or returns its error from the enclosing function.
#define PK_ASSIGN_OR_RETURN(target, expression) \
  PK_ASSIGN_OR_RETURN_IMPL(PK_JOIN(pk_result_, __COUNTER__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot stand in parentheses.
#define PK_ASSIGN_OR_RETURN_IMPL(result, target, expression) \
  auto result = (expression);                                \
  if (!result.ok()) return std::move(result).status();       \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define PK_JOIN(a, b) PK_JOIN_IMPL(a, b)
#define PK_JOIN_IMPL(a, b) a##b

#endif  // PATHKEEPER_CORE_BASE_STATUS_MACROS_H_
