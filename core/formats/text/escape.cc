#include "pathkeeper/core/formats/text/escape.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "pathkeeper/core/formats/text/encoding.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/row_splitter.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

bool IsControlCharacter(char32_t c) { return c < 0x20 || (c >= 0x7F && c < 0xA0); }

// Line and paragraph separators, and the marks that reorder the text around them.
bool IsLayoutMark(char32_t c) {
  return (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

bool IsXmlCharacter(char32_t c) {
  return c == '\t' || c == '\n' || c == '\r' || (c >= 0x20 && c != 0xFFFE && c != 0xFFFF);
}

// `text` with each character replaced by what `escape` returns for it, unless that is empty.
std::string EscapeEach(std::string_view text, std::string (*escape)(char32_t)) {
  const std::string repaired = IsUtf8(text) ? std::string() : Printable(text);
  if (!repaired.empty()) text = repaired;
  std::string result;
  while (!text.empty()) {
    const char32_t c = TakeCodePoint(text);
    const std::string escaped = escape(c);
    if (escaped.empty()) AppendUtf8(c, result);
    result += escaped;
  }
  return result;
}

std::string SpellCharacter(char32_t c) {
  const auto code = static_cast<uint32_t>(c);
  return c < 0x100 ? absl::StrCat("\\x", absl::Hex(code, absl::kZeroPad2))
                   : absl::StrCat("\\u", absl::Hex(code, absl::kZeroPad4));
}

}  // namespace

std::string Spelt(std::string_view text) {
  return EscapeEach(text, [](char32_t c) {
    return IsControlCharacter(c) || IsLayoutMark(c) ? SpellCharacter(c) : std::string();
  });
}

std::string JsonString(std::string_view text) {
  const std::string body = EscapeEach(text, [](char32_t c) {
    if (c == '"' || c == '\\') return std::string{'\\', static_cast<char>(c)};
    if (!IsControlCharacter(c) && !IsLayoutMark(c)) return std::string();
    return absl::StrCat("\\u", absl::Hex(static_cast<uint32_t>(c), absl::kZeroPad4));
  });
  return Cat('"', body, '"');
}

std::string XmlText(std::string_view text) {
  return EscapeEach(text, [](char32_t c) -> std::string {
    if (c == '&') return "&amp;";
    if (c == '<') return "&lt;";
    if (c == '>') return "&gt;";
    if (c == '"') return "&quot;";
    if (!IsXmlCharacter(c)) return SpellCharacter(c);
    if (IsControlCharacter(c) || IsLayoutMark(c)) return Cat("&#", static_cast<uint32_t>(c), ";");
    return "";
  });
}

bool FitsXml(std::string_view text) {
  if (!IsUtf8(text)) return false;
  while (!text.empty()) {
    if (!IsXmlCharacter(TakeCodePoint(text))) return false;
  }
  return true;
}

std::string CsvCell(std::string_view text) {
  std::string cell = Spelt(text);
  // The reader would trim the padding, and a spreadsheet may look past it for a formula.
  if (const std::string_view trimmed = Trim(cell); trimmed.size() != cell.size()) {
    const auto begin = static_cast<size_t>(trimmed.data() - cell.data());
    const auto spell = [](std::string_view padding) { return EscapeEach(padding, SpellCharacter); };
    cell = Cat(spell(cell.substr(0, begin)), trimmed, spell(cell.substr(begin + trimmed.size())));
  }
  if (!cell.empty() && NeedsApostrophe(cell[0])) cell.insert(0, "'");
  if (cell.find_first_of(",;|\"#") == cell.npos && cell.find("//") == cell.npos &&
      !IsComment(cell)) {
    return cell;
  }
  return Cat('"', absl::StrReplaceAll(cell, {{"\"", "\"\""}}), '"');
}

bool FitsCsv(std::string_view text) { return Trim(text) == text && Spelt(text) == text; }

std::string DotString(std::string_view text) {
  return Cat(
      '"', absl::StrReplaceAll(Spelt(text), {{"\\", "\\\\"}, {"\"", "\\\""}, {"&", "&amp;"}}), '"');
}

}  // namespace pathkeeper::formats
