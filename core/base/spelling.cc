#include "pathkeeper/core/base/spelling.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "absl/strings/ascii.h"
#include "utf8proc.h"

namespace pathkeeper {
namespace {

// Unicode's compatibility decomposition, case folded. Text that is not UTF-8 stays as it is.
std::string Decomposed(std::string_view text) {
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): the options are bits.
  const auto options = static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT |
                                                      UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                   static_cast<utf8proc_ssize_t>(text.size()), &bytes, options);
  const std::unique_ptr<void, void (*)(void*)> owner(bytes, std::free);
  return size < 0 ? std::string(text) : std::string(bytes, bytes + size);
}

}  // namespace

std::string PlainSpelling(std::string_view name) {
  constexpr size_t kLongestName = 4096;  // Putting marks in order takes quadratic time.
  const bool ascii = std::all_of(name.begin(), name.end(), absl::ascii_isascii);
  const std::string decomposed = ascii || name.size() > kLongestName ? "" : Decomposed(name);
  std::string plain;
  for (std::string_view rest = decomposed.empty() ? name : decomposed; !rest.empty();) {
    // Only these marks are accents. Those of other scripts are vowels, and tell words apart.
    const std::string_view two = rest.substr(0, 2);
    const bool accent = two >= "\u0300" && two <= "\u036F";
    const auto byte = static_cast<uint8_t>(rest[0]);
    if (!accent && byte > ' ') plain += absl::ascii_tolower(byte);
    rest.remove_prefix(accent ? two.size() : 1);
  }
  return plain;
}

}  // namespace pathkeeper
