#include "pathkeeper/core/model/decimal.h"

#include <cmath>

#include "gtest/gtest.h"

#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {
namespace {

TEST(Decimal, HoldsTheDigitsThatWereWritten) {
  bool rounded = false;
  EXPECT_EQ(Decimal::From(4330880071.215017, rounded)->digits(), 4330880071215017);
  Random random(1);
  for (int i = 0; i < 20'000; ++i) {
    const int64_t most = int64_t{1} << random.Between(1, 49);
    const int64_t digits = random.Between(-most, most);
    const auto places = static_cast<int>(random.Between(0, kMaxPlaces));
    ASSERT_EQ(Decimal::From(FromUnits(digits, places), rounded)->InUnits(places), digits);
  }
  EXPECT_FALSE(rounded);
}

// Snapshots and exports hold doubles.
TEST(Decimal, ComesBackUnchangedFromItsValue) {
  Random random(2);
  for (int i = 0; i < 100'000; ++i) {
    const int64_t most = int64_t{1} << 53;
    const double value = std::ldexp(static_cast<double>(random.Between(-most, most)),
                                    static_cast<int>(random.Between(-70, 4)));
    bool rounded = false;
    const Decimal decimal = Decimal::From(value, rounded).value();
    ASSERT_EQ(rounded, decimal.value() != value);
    bool again = false;
    ASSERT_TRUE(Decimal::From(decimal.value(), again) == decimal && !again)
        << std::hexfloat << value;
  }
}

}  // namespace
}  // namespace pathkeeper
