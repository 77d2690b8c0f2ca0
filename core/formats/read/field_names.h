#ifndef PATHKEEPER_CORE_FORMATS_READ_FIELD_NAMES_H_
#define PATHKEEPER_CORE_FORMATS_READ_FIELD_NAMES_H_

// What the names of attributes and columns stand for.

#include <optional>
#include <string>
#include <string_view>

namespace pathkeeper::formats {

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

// A unit of kDelay or kBandwidth, such as "us", "Gbps" or "kB/s".
std::optional<Unit> ParseUnit(Field field, std::string_view text);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_FORMATS_READ_FIELD_NAMES_H_
