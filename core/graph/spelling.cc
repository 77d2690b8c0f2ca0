#include "pathkeeper/core/graph/spelling.h"

#include <cstdint>

#include "absl/strings/ascii.h"

namespace pathkeeper {

std::string Narrowed(std::string_view text) {
  std::string narrow;
  while (!text.empty()) {
    const std::string_view three = text.substr(0, 3);
    if (three.size() == 3 && three >= "\uFF01" && three <= "\uFF5E") {
      narrow += static_cast<char>(0x20 + (((three[1] & 1) << 6) | (three[2] & 0x3F)));
      text.remove_prefix(3);
    } else {
      narrow += text[0];
      text.remove_prefix(1);
    }
  }
  return narrow;
}

std::string PlainSpelling(std::string_view name) {
  // The letters under U+00E0 to U+00FF, and so under the capitals 0x20 below them.
  constexpr std::string_view kBaseLetters = "aaaaaa?ceeeeiiii?nooooo??uuuuy??";
  std::string plain;
  while (!name.empty()) {
    const auto byte = static_cast<uint8_t>(name[0]);
    const std::string_view two = name.substr(0, 2);
    size_t length = 1;
    if (byte < 0x80) {
      if (byte != ' ') plain += absl::ascii_tolower(byte);
    } else if (two == "\u00A0" || (two >= "\u0300" && two <= "\u036F")) {
      length = two.size();
    } else if (name.starts_with("\u200B")) {
      length = 3;
    } else if (byte == 0xC3 && two.size() == 2 && kBaseLetters[two[1] & 0x1F] != '?') {
      plain += kBaseLetters[two[1] & 0x1F];
      length = 2;
    } else if (const std::string narrow = Narrowed(name.substr(0, 3));
               byte == 0xEF && narrow.size() == 1 && name.size() >= 3) {
      plain += absl::ascii_tolower(static_cast<uint8_t>(narrow[0]));
      length = 3;
    } else {
      plain += name[0];
    }
    name.remove_prefix(length);
  }
  return plain;
}

}  // namespace pathkeeper
