#ifndef PATHKEEPER_CORE_FORMATS_TEXT_MESSAGES_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_MESSAGES_H_

// The wording that the readers' errors share. Everything in pathkeeper::formats is internal.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

#include "absl/status/status.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper::formats {

// Joins text and whole numbers. Unlike Debian's absl::StrCat, it takes std::string_view.
template <typename... Parts>
std::string Cat(const Parts&... parts) {
  std::string text;
  const auto append = [&]<typename Part>(const Part& part) {
    if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>) {
      text += std::to_string(part);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

template <typename... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(Cat(parts...));
}

inline std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

// `status` with "line N: " before its message, unless it is OK.
inline absl::Status AtLine(size_t line, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), Cat("line ", line, ": ", MessageOf(status))};
}

// An error with the name of its file, where "-" is standard input, before its message.
inline absl::Status InFile(std::string_view path, const absl::Status& error) {
  return {error.code(),
          Cat(path == "-" ? "standard input" : Printable(path), ": ", MessageOf(error))};
}

template <typename... Parts>
absl::Status Malformed(size_t line, const Parts&... parts) {
  return AtLine(line, Invalid(parts...));
}

inline absl::Status OverLimit(std::string_view what, uint64_t limit, std::string_view unit) {
  return absl::ResourceExhaustedError(Cat(what, " is over the limit of ", limit, " ", unit));
}

// "1 node", "2 nodes".
inline std::string Count(uint64_t count, std::string_view noun) {
  return Cat(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_MESSAGES_H_
