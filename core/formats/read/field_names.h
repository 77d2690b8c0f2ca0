#ifndef PATHKEEPER_CORE_FORMATS_READ_FIELD_NAMES_H_
#define PATHKEEPER_CORE_FORMATS_READ_FIELD_NAMES_H_

// What the names of attributes and columns stand for.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "pathkeeper/core/model/fields.h"

namespace pathkeeper::formats {

// What a name can stand for. Every row of core/model/fields.h has a value, which FieldOf() gives.
// Those that have no enumerator come after kCount, so a new attribute needs none.
enum class Field {
  kNone,
  kId,
  kUp,
  // Of links.
  kSource,
  kTarget,
  kCost,
  kReverseCost,
  kDirected,
  kDelay,
  kBandwidth,
  kTags,
  kSrlgs,
  // Of nodes.
  kLabel,
  kLatitude,
  kLongitude,
  kTransitCost,
  kDrained,
  kPseudonode,
  kCount,
};

// All values of Field are below this.
inline constexpr size_t kFieldValues =
    static_cast<size_t>(Field::kCount) + 1 + kFieldCount<Link> + kFieldCount<Node>;

// The Field for a row of the table of Link or Node.
template <typename Item>
constexpr Field FieldOf(size_t row) {
  constexpr std::pair<std::string_view, Field> kEnumerators[] = {
      {"up", Field::kUp},
      {"cost", Field::kCost},
      {"reverse_cost", Field::kReverseCost},
      {"delay", Field::kDelay},
      {"bandwidth", Field::kBandwidth},
      {"tags", Field::kTags},
      {"srlgs", Field::kSrlgs},
      {"label", Field::kLabel},
      {"latitude", Field::kLatitude},
      {"longitude", Field::kLongitude},
      {"transit_cost", Field::kTransitCost},
      {"drained", Field::kDrained},
      {"pseudonode", Field::kPseudonode},
  };
  for (const auto& [name, field] : kEnumerators) {
    if (name == kFieldSpecs<Item>[row].name) return field;
  }
  const size_t earlier_rows = std::is_same_v<Item, Link> ? 0 : kFieldCount<Link>;
  return static_cast<Field>(static_cast<size_t>(Field::kCount) + 1 + earlier_rows + row);
}

// The field's row. For one that has none, such as an id, it is a text without a name.
const FieldSpec& SpecOf(Field field);

// Converts to milliseconds or bits a second. Dividing by 1000 rounds once, where multiplying by
// 0.001 would round twice.
struct Unit {
  double multiplier = 1;
  double divisor = 1;

  double Convert(double value) const { return value * multiplier / divisor; }
};

struct Meaning {
  Field field = Field::kNone;
  int rank = 0;           // Of two names for one field, the lower rank is read.
  bool inverted = false;  // As "down" is for kUp.
  bool vague = false;     // The name has other uses, so a value that does not fit is passed over.
  std::optional<Unit> unit;  // From the name, as in "delay (us)" or "bandwidth_mbps".
  std::string stem;          // The name without its unit, folded.
};

// Letter case, spaces and punctuation in `name` do not matter.
Meaning LinkMeaning(std::string_view name);
Meaning NodeMeaning(std::string_view name);

// A unit for a field that has a FieldUnit, such as "us", "Gbps" or "kB/s".
std::optional<Unit> ParseUnit(Field field, std::string_view text);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_FIELD_NAMES_H_
