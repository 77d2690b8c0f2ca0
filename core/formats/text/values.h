#ifndef PATHKEEPER_CORE_FORMATS_TEXT_VALUES_H_
#define PATHKEEPER_CORE_FORMATS_TEXT_VALUES_H_

// Words, numbers and truth values as files spell them.

#include <charconv>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace pathkeeper::formats {

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

// `text` without the white space, no-break spaces and zero-width marks around it.
std::string_view Trim(std::string_view text);

// Removes the first word from `text`, and returns it. Empty if there is none.
inline std::string_view TakeWord(std::string_view& text) {
  size_t begin = 0;
  while (begin < text.size() && IsSpace(text[begin])) ++begin;
  size_t end = begin;
  while (end < text.size() && !IsSpace(text[end])) ++end;
  const std::string_view word(text.data() + begin, end - begin);
  text.remove_prefix(end);
  return word;
}

std::vector<std::string_view> SplitWords(std::string_view text);

// PlainSpelling(text) without ASCII punctuation, for comparing keywords.
std::string Fold(std::string_view text);

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> choices);

// Whether a trimmed line starts with #, % or //.
bool IsComment(std::string_view line);

// Digits only.
inline std::optional<uint64_t> ParseWhole(std::string_view text) {
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

// A finite number as programs write it.
std::optional<double> ParseNumber(std::string_view text);

// The shortest text that ParseNumber turns back into `value`.
std::string FormatNumber(double value);

// true, yes, on, 1 and their opposites, in any letter case.
std::optional<bool> ParseTruth(std::string_view text);

// Reads the numbers of one file. In a table they may have a decimal comma and grouped digits; the
// first that can be read in only one way settles the decimal mark for the rest.
class NumberReader {
 public:
  // For formats that programs write.
  NumberReader() = default;

  // For a table. `mark` is '.', ',' or, if it is not known, 0. Until the file shows it, 1.234 is
  // refused between semicolons, a fraction in doubt between tabs or bars, and otherwise a fraction.
  NumberReader(char mark, char delimiter) : table_(true), mark_(mark), delimiter_(delimiter) {}

  // Whether `text` is a number under some convention.
  static bool IsNumber(std::string_view text);

  // Settles the mark if `text` shows it.
  void Learn(std::string_view text);
  bool settled() const { return mark_ != 0; }

  // An error is a clause that starts with `text` in quotes.
  absl::StatusOr<double> Read(std::string_view text);

  // A notice, if the mark is in doubt after the numbers read so far.
  std::string Doubt() const;

 private:
  bool table_ = false;
  char mark_ = '.';
  char delimiter_ = 0;
  std::string in_doubt_;  // The number that the mark was guessed for.
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_TEXT_VALUES_H_
