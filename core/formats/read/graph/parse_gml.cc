// GML is a list of keys and values, where a value is a number, a string in double quotes or a list
// in square brackets.

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <utility>

#include "absl/strings/ascii.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/element.h"
#include "pathkeeper/core/formats/text/encoding.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

// The character that "&name;" stands for, or 0.
char32_t EntityCharacter(std::string_view name) {
  constexpr std::pair<std::string_view, char32_t> kNamed[] = {
      {"amp", '&'}, {"quot", '"'}, {"apos", '\''}, {"lt", '<'}, {"gt", '>'}};
  for (const auto& [known, character] : kNamed) {
    if (name == known) return character;
  }
  if (!name.starts_with('#')) return 0;
  const bool hex = name.starts_with("#x");
  const char* end = name.data() + name.size();
  uint32_t code = 0;
  if (std::from_chars(name.data() + (hex ? 2 : 1), end, code, hex ? 16 : 10).ptr != end) return 0;
  return code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : code;
}

// An ampersand that starts no entity stands for itself, as it does in the Topology Zoo.
std::string DecodeEntities(std::string_view text) {
  constexpr size_t kLongestEntity = 10;
  std::string decoded;
  while (!text.empty()) {
    const size_t end = text[0] == '&' ? text.substr(0, kLongestEntity).find(';') : text.npos;
    if (const char32_t c = end == text.npos ? 0 : EntityCharacter(text.substr(1, end - 1))) {
      AppendUtf8(c, decoded);
      text.remove_prefix(end + 1);
    } else {
      decoded += text[0];
      text.remove_prefix(1);
    }
  }
  return decoded;
}

class GmlParser {
 public:
  GmlParser(std::string_view text, const TreeOptions& options)
      : text_(text), lines_(text, options.first_line), tree_(options) {}

  absl::StatusOr<Element> Parse() {
    PK_RETURN_IF_ERROR(tree_.Open({.kind = Element::Kind::kObject, .line = Line()}));
    while (SkipSpace()) {
      if (text_[offset_] != ']') {
        PK_RETURN_IF_ERROR(ParsePair());
      } else if (tree_.depth() > 1) {
        PK_RETURN_IF_ERROR(tree_.Close(++offset_));
      } else {
        return Malformed(Line(), "this ']' closes nothing");
      }
    }
    if (tree_.depth() > 1) {
      return Malformed(Line(), "the file ends inside the ", Quote(tree_.innermost().key),
                       " of line ", tree_.innermost().line, "; it is truncated or lacks a ']'");
    }
    PK_RETURN_IF_ERROR(tree_.Close(offset_));
    return tree_.TakeRoot();
  }

 private:
  size_t Line() { return lines_.LineAt(offset_); }

  // Passes white space and comments. False at the end.
  bool SkipSpace() {
    while (offset_ < text_.size()) {
      if (text_[offset_] == '#') {
        offset_ = std::min(text_.find_first_of("\r\n", offset_), text_.size());
      } else if (IsSpace(text_[offset_])) {
        ++offset_;
      } else {
        return true;
      }
    }
    return false;
  }

  std::string_view TakeBareWord() {
    const size_t begin = offset_;
    offset_ = std::min(text_.find_first_of(" \t\r\n[]\"", begin + 1), text_.size());
    return text_.substr(begin, offset_ - begin);
  }

  absl::Status ParsePair() {
    Element element{.line = Line()};
    element.key = TakeBareWord();
    if (const auto first = static_cast<unsigned char>(element.key[0]);
        !absl::ascii_isalpha(first) && first != '_') {
      return Malformed(element.line, "expected a key, not ", Quote(element.key));
    }
    if (!SkipSpace() || text_[offset_] == ']') {
      return Malformed(element.line, Quote(element.key), " has no value",
                       offset_ == text_.size() ? "; the file is truncated" : "");
    }
    if (text_[offset_] == '[') {
      ++offset_;
      element.kind = Element::Kind::kObject;
      return tree_.Open(std::move(element));
    }
    if (text_[offset_] == '"') {
      const size_t close = text_.find('"', offset_ + 1);
      if (close == text_.npos) {
        return Malformed(Line(), "the file ends inside this string; it is truncated");
      }
      element.kind = Element::Kind::kString;
      element.text = DecodeEntities(text_.substr(offset_ + 1, close - offset_ - 1));
      offset_ = close + 1;
    } else {
      element.kind = Element::Kind::kNumber;
      element.text = TakeBareWord();
    }
    return tree_.Add(std::move(element), offset_);
  }

  std::string_view text_;
  size_t offset_ = 0;
  LineCounter lines_;
  TreeBuilder tree_;
};

}  // namespace

absl::StatusOr<Element> ParseGml(std::string_view text, const TreeOptions& options) {
  return GmlParser(text, options).Parse();
}

}  // namespace pathkeeper::formats
