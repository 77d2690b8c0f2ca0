#include "pathkeeper/client/command/json_writer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/text.h"

namespace pathkeeper::command {
namespace {

void WriteEscaped(std::string_view text, Output& out) {
  for (size_t i = 0; i < text.size(); ++i) {
    auto code = static_cast<uint8_t>(text[i]);
    const bool c1 = code == 0xC2 && static_cast<uint8_t>(text[i + 1]) < 0xA0;
    if (c1) code = static_cast<uint8_t>(text[++i]);
    if (c1 || code < 0x20 || code == 0x7F) {
      out.Write(absl::StrCat("\\u", absl::Hex(code, absl::kZeroPad4)));
    } else {
      if (code == '"' || code == '\\') out.Write('\\');
      out.Write(text[i]);
    }
  }
}

}  // namespace

std::string FormatNumber(double value) {
  if (value == 0) return "0";  // Not "-0".
  // JavaScript's rule for when to use an exponent.
  const bool plain = std::abs(value) >= 1e-6 && std::abs(value) < 1e21;
  std::array<char, 32> text;
  const auto format = plain ? std::chars_format::fixed : std::chars_format::scientific;
  std::string result(text.data(), std::to_chars(text.begin(), text.end(), value, format).ptr);
  if (const size_t zero = result.find("e-0"); zero != std::string::npos) result.erase(zero + 2, 1);
  return result;
}

JsonWriter& JsonWriter::Text(std::string_view key, std::string_view value) {
  Key(key);
  out_.Write('"');
  const auto plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::all_of(value.begin(), value.end(), plain)) {
    out_.Write(value);
  } else if (IsUtf8(value)) {
    WriteEscaped(value, out_);
  } else {
    WriteEscaped(Printable(value), out_);
  }
  out_.Write('"');
  return *this;
}

JsonWriter& JsonWriter::Number(std::string_view key, double value) {
  return std::isfinite(value) ? Literal(key, FormatNumber(value)) : Null(key);
}

JsonWriter& JsonWriter::Count(std::string_view key, uint64_t value) {
  return Literal(key, absl::StrCat(value));
}

void JsonWriter::Key(std::string_view key) {
  if (needs_comma_) out_.Write(',');
  needs_comma_ = true;
  if (key.empty()) return;
  out_.Write('"');
  out_.Write(key);
  out_.Write("\":");
}

JsonWriter& JsonWriter::Literal(std::string_view key, std::string_view text) {
  Key(key);
  out_.Write(text);
  return *this;
}

JsonWriter& JsonWriter::Open(std::string_view key, char bracket) {
  Key(key);
  out_.Write(bracket);
  ++depth_;
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::Close(char bracket) {
  out_.Write(bracket);
  needs_comma_ = --depth_ > 0;
  if (depth_ == 0) out_.Write('\n');
  return *this;
}

}  // namespace pathkeeper::command
