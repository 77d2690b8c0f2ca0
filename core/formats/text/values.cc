#include "pathkeeper/core/formats/text/values.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"

#include "pathkeeper/core/base/spelling.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

constexpr std::array<std::string_view, 5> kWideSpaces = {"\u00A0", "\u202F", "\u200B", "\u3000",
                                                         "\uFEFF"};

bool TakePrefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::find_if_not(text.begin(), text.end(), IsDigit));
  text.remove_prefix(digits.size());
  return digits;
}

// A number with the decimal mark `mark`, whose whole part may be in groups of three.
std::optional<double> ParseWithMark(std::string_view text, char mark) {
  std::string plain;
  if (TakePrefix(text, "-") || TakePrefix(text, "\u2212")) plain = "-";
  const std::string_view first = TakeDigits(text);
  plain += first;
  if (!first.empty() && first.size() <= 3 && first[0] != '0') {
    for (const std::string_view gap : {mark == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F"}) {
      if (!text.starts_with(gap)) continue;
      while (TakePrefix(text, gap)) {
        const std::string_view group = TakeDigits(text);
        if (group.size() != 3) return std::nullopt;
        plain += group;
      }
      break;
    }
  }
  for (const char c : text) {
    if (c != mark && (c == '.' || c == ',')) return std::nullopt;
    plain += c == mark ? '.' : c;
  }
  return ParseNumber(plain);
}

}  // namespace

std::string_view Trim(std::string_view text) {
  while (true) {
    while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
    while (!text.empty() && IsSpace(text.back())) text.remove_suffix(1);
    if (text.empty() || ((text.front() | text.back()) & 0x80) == 0) return text;
    const size_t size = text.size();
    for (const std::string_view space : kWideSpaces) {
      TakePrefix(text, space);
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
    if (text.size() == size) return text;
  }
}

std::vector<std::string_view> SplitWords(std::string_view text) {
  std::vector<std::string_view> words;
  for (auto word = TakeWord(text); !word.empty(); word = TakeWord(text)) words.push_back(word);
  return words;
}

std::string Fold(std::string_view text) {
  std::string folded;
  for (const char c : PlainSpelling(Trim(text))) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80 || absl::ascii_isalnum(byte)) folded += c;
  }
  return folded;
}

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::find(choices.begin(), choices.end(), word) != choices.end();
}

bool IsComment(std::string_view line) {
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("//");
}

std::optional<double> ParseNumber(std::string_view text) {
  if (const std::optional<uint64_t> whole = ParseWhole(text)) return static_cast<double>(*whole);
  if (!text.starts_with("+-")) TakePrefix(text, "+");
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

std::string FormatNumber(double value) {
  std::array<char, 48> text;
  const bool ordinary = value == 0 || (std::abs(value) >= 1e-6 && std::abs(value) < 1e18);
  const auto format = ordinary ? std::chars_format::fixed : std::chars_format::scientific;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format).ptr};
}

std::optional<bool> ParseTruth(std::string_view text) {
  if (const std::optional<double> number = ParseNumber(Trim(text))) {
    if (*number != 0 && *number != 1) return std::nullopt;
    return *number == 1;
  }
  const std::string word = Fold(text);
  if (IsOneOf(word, {"true", "yes", "y", "t", "on"})) return true;
  if (IsOneOf(word, {"false", "no", "n", "f", "off"})) return false;
  return std::nullopt;
}

bool NumberReader::IsNumber(std::string_view text) {
  return ParseWithMark(text, '.') || ParseWithMark(text, ',');
}

void NumberReader::Learn(std::string_view text) {
  if (settled() || text.find_first_of(".,") == std::string_view::npos) return;
  const bool point = ParseWithMark(text, '.').has_value();
  if (point != ParseWithMark(text, ',').has_value()) mark_ = point ? '.' : ',';
}

absl::StatusOr<double> NumberReader::Read(std::string_view text) {
  if (const std::optional<uint64_t> whole = ParseWhole(text)) return static_cast<double>(*whole);
  text = Trim(text);
  if (!in_doubt_.empty() && !ParseWithMark(text, ',')) in_doubt_.clear();
  if (mark_ == '.') {
    if (const std::optional<double> value = ParseNumber(text)) return *value;
  }
  if (!table_ || !IsNumber(text)) return Invalid(Quote(text), " is not a finite number");
  Learn(text);
  if (!settled() && delimiter_ != ';' && text.find('.') != std::string_view::npos) {
    mark_ = '.';
    if (delimiter_ == '\t' || delimiter_ == '|') in_doubt_ = text;
  }
  if (!settled() && text.find_first_of(".,") != std::string_view::npos) {
    return Invalid(Quote(text), " may be a fraction or a number in thousands; name the decimal ",
                   "mark with --decimal . or --decimal ,");
  }
  if (const std::optional<double> value = ParseWithMark(text, settled() ? mark_ : '.')) {
    return *value;
  }
  return Invalid(Quote(text), " does not fit the file's decimal mark '", mark_,
                 "'; write all numbers alike, or name the mark with --decimal");
}

std::string NumberReader::Doubt() const {
  if (in_doubt_.empty()) return "";
  return Quote(in_doubt_) + " is read as a fraction; if its point marks thousands, use --decimal ,";
}

}  // namespace pathkeeper::formats
