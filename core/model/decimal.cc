#include "pathkeeper/core/model/decimal.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace pathkeeper {
namespace {

int64_t PowerOfTen(int exponent) {
  static constexpr std::array<int64_t, kMaxPlaces + 1> kPowers = {1,      10,      100,      1'000,
                                                                  10'000, 100'000, 1'000'000};
  return kPowers[static_cast<size_t>(exponent)];
}

}  // namespace

std::optional<Decimal> Decimal::From(double value, bool& rounded) {
  constexpr auto kLargest = static_cast<double>(kMaxPathWeight);
  if (std::isnan(value) || std::abs(value) > kLargest) return std::nullopt;
  if (Decimal everyday; everyday.SetIfEveryday(value)) return everyday;
  // Past this many digits a double cannot show a decimal, and so could not give it back unchanged.
  constexpr int64_t kMostDigits = int64_t{1} << 53;
  const auto whole = static_cast<int64_t>(value);
  const double fraction = value - static_cast<double>(whole);  // Exact.
  int64_t digits = whole;
  int places = 0;
  while (FromUnits(digits, places) != value) {
    if (places == kMaxPlaces || std::abs(digits) >= kMostDigits / 10) {
      rounded = true;
      break;
    }
    ++places;
    const int64_t scale = PowerOfTen(places);
    digits = whole * scale + std::llround(fraction * static_cast<double>(scale));
  }
  return Shortened(digits, places);
}

bool Decimal::SetIfEveryday(double value) {
  // Below this, doubles lie closer than millionths, so only one number of those can read back.
  if (!(std::abs(value) < 1e9)) return false;
  const auto millionths = static_cast<int64_t>(value * 1e6 + std::copysign(0.5, value));
  if (FromUnits(millionths, kMaxPlaces) != value) return false;
  *this = Shortened(millionths, kMaxPlaces);
  return true;
}

// Drops up to six zeros, in three steps instead of a loop whose length is anyone's guess.
inline Decimal Decimal::Shortened(int64_t digits, int places) {
  const auto drop = [&](int zeros, int64_t scale) {
    const int64_t shorter = digits / scale;
    const bool can = (places >= zeros) & (shorter * scale == digits);
    digits = can ? shorter : digits;
    places -= can ? zeros : 0;
  };
  drop(4, 10'000);
  drop(2, 100);
  drop(1, 10);
  return {digits, places};
}

double Decimal::value() const { return FromUnits(digits(), places()); }

Weight Decimal::InUnits(int unit_places) const {
  return digits() * PowerOfTen(unit_places - places());
}

absl::int128 Decimal::Millionths() const {
  return absl::int128{std::abs(digits())} * PowerOfTen(kMaxPlaces - places());
}

double FromUnits(Weight units, int places) {
  return static_cast<double>(units) / static_cast<double>(PowerOfTen(places));
}

Weight UnitsWithin(double limit, int places) {
  const double scaled = limit * static_cast<double>(PowerOfTen(places));
  if (std::abs(scaled) >= static_cast<double>(kInfinity)) return limit > 0 ? kInfinity : -kInfinity;
  // The product may have been rounded across a whole number, so judge as the user would: by the
  // cost that a reply shows.
  const auto nearest = static_cast<Weight>(std::llround(scaled));
  return FromUnits(nearest, places) <= limit ? nearest : nearest - 1;
}

void DecimalTally::Count(Decimal one, Decimal other, int sign) {
  by_places_[static_cast<size_t>(std::max(one.places(), other.places()))] += sign;
  const absl::int128 larger =
      one == other ? one.Millionths() : std::max(one.Millionths(), other.Millionths());
  millionths_ += sign > 0 ? larger : -larger;
}

void DecimalTally::Replace(Decimal before, Decimal after) {
  --by_places_[static_cast<size_t>(before.places())];
  ++by_places_[static_cast<size_t>(after.places())];
  millionths_ += after.Millionths() - before.Millionths();
}

int DecimalTally::places() const {
  size_t places = kMaxPlaces;
  while (places > 0 && by_places_[places] == 0) --places;
  return static_cast<int>(places);
}

bool DecimalTally::Fits(int unit_places) const {
  return unit_places >= places() &&
         millionths_ <= absl::int128{kMaxPathWeight} * PowerOfTen(kMaxPlaces - unit_places);
}

}  // namespace pathkeeper
