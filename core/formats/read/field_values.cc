#include "pathkeeper/core/formats/read/field_values.h"

#include <algorithm>
#include <cmath>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/element.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {

std::string_view WithoutUnit(std::string_view text) {
  while (!text.empty() && !IsDigit(text.back()) && text.back() != '.') text.remove_suffix(1);
  return text;
}

absl::StatusOr<double> ReadQuantity(const Meaning& meaning, std::string_view text,
                                    NumberReader& numbers) {
  if (SpecOf(meaning.field).unit == FieldUnit::kNone) return numbers.Read(text);
  const std::string_view digits = WithoutUnit(text);
  const std::optional<Unit> unit =
      digits.empty() ? std::nullopt : ParseUnit(meaning.field, text.substr(digits.size()));
  PK_ASSIGN_OR_RETURN(double value, numbers.Read(unit ? digits : text));
  value = unit.value_or(meaning.unit.value_or(Unit())).Convert(value);
  if (!std::isfinite(value)) return Invalid(Quote(text), " is too large");
  return value;
}

std::string DoubtAboutUnit(const Meaning& meaning, std::string_view text) {
  const bool bare = meaning.field == Field::kBandwidth && !meaning.unit &&
                    IsOneOf(meaning.stem, {"bw", "capacity"}) && IsDigit(text.back());
  if (!bare) return "";
  return Quote(meaning.stem) +
         " has no unit, so it is read as bit/s; a name such as 'bandwidth_mbps' gives one";
}

absl::StatusOr<bool> ReadFlag(const Meaning& meaning, std::string_view text) {
  if (const std::optional<bool> truth = ParseTruth(text); truth && !meaning.vague) {
    return *truth != meaning.inverted;
  }
  const std::string word = Fold(text);
  if (meaning.field == Field::kUp) {
    if (IsOneOf(word, {"up", "enabled", "active"})) return true;
    if (IsOneOf(word, {"down", "disabled", "inactive"})) return false;
    return Invalid(Quote(text), " is not ", meaning.vague ? "" : "true, false, ", "up or down");
  }
  if (meaning.field == Field::kDirected) {
    if (IsOneOf(word, {"directed", "oneway", "forward", "uni", "unidirectional"})) return true;
    if (IsOneOf(word, {"undirected", "twoway", "both", "bi", "bidirectional"})) return false;
    if (IsOneOf(text, {"->", "<->", "--"})) return text == "->";
    return Invalid(Quote(text), " is not true, false, one-way or two-way");
  }
  return Invalid(Quote(text), " is not true or false");
}

absl::StatusOr<std::vector<std::string>> ReadList(std::string_view text) {
  std::vector<std::string> names;
  if (Trim(text).starts_with('[')) {
    const absl::StatusOr<Element> list = ParseJson(text, {.max_depth = 1});
    if (!list.ok()) return Invalid(Quote(text), " is not a JSON array of names");
    for (const Element& item : list->children) names.push_back(item.text);
    return names;
  }
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of(" \t\r\n,;|"), text.size());
    if (end > 0) names.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return names;
}

}  // namespace pathkeeper::formats
