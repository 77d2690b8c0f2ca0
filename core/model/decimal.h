#ifndef PATHKEEPER_CORE_MODEL_DECIMAL_H_
#define PATHKEEPER_CORE_MODEL_DECIMAL_H_

// Exact decimal numbers, so that 0.1 + 0.2 ties with 0.3.
//
// A graph weighs its arcs in *units* of 10^-places, with as few places as hold all its numbers.

#include <array>
#include <cstdint>
#include <optional>

#include "absl/numeric/int128.h"

#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

inline constexpr int kMaxPlaces = 6;

class Decimal {
 public:
  Decimal() = default;  // Zero.

  // The shortest decimal that reads back as `value`. If that takes more than kMaxPlaces, the
  // nearest that does not, and `rounded` is set. Nothing for NaN and beyond kMaxPathWeight.
  static std::optional<Decimal> From(double value, bool& rounded);

  // The same for a number below 10^9 that needs no rounding. False for any other. It is for inner
  // loops, where GCC copies an optional through memory.
  [[nodiscard]] bool SetIfEveryday(double value);

  int places() const { return static_cast<int>(packed_ & 7); }
  int64_t digits() const { return packed_ >> 3; }
  double value() const;

  // Requires at least places(), and that the result fits.
  Weight InUnits(int unit_places) const;

  // The magnitude in units of kMaxPlaces.
  absl::int128 Millionths() const;

  friend bool operator==(const Decimal&, const Decimal&) = default;

 private:
  Decimal(int64_t digits, int places) : packed_(digits * 8 + places) {}

  static Decimal Shortened(int64_t digits, int places);

  int64_t packed_ = 0;
};

double FromUnits(Weight units, int places);

// The most whole units that do not exceed `limit`, which must not be NaN. kInfinity or its negative
// if the limit is beyond any sum.
Weight UnitsWithin(double limit, int places);

// Keeps count of a changing set of decimals, to tell in which units any sum of them is safe.
class DecimalTally {
 public:
  // `sign` is +1 to add and -1 to take away. Of a pair, a sum takes only one.
  void Count(Decimal number, int sign) { Count(number, number, sign); }
  void Count(Decimal one, Decimal other, int sign);
  void Replace(Decimal before, Decimal after);

  // The fewest places that hold every number.
  int places() const;

  // Whether in these units the numbers are whole, and all together within kMaxPathWeight.
  bool Fits(int unit_places) const;

 private:
  std::array<int64_t, kMaxPlaces + 1> by_places_{};
  absl::int128 millionths_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_DECIMAL_H_
