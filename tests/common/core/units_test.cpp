#include "terrace/core/units.hpp"

#include <cmath>
#include <random>

#include "terrace/core/limits.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {

TEST(Units, DecimalTolerancesKeepTheirTicks) {
  for (int centimetres = 0; centimetres < 5000; ++centimetres) {
    ASSERT_EQ(tolerance_in_ticks({centimetres / 100.0}), centimetres * 100);
  }
  EXPECT_EQ(tolerance_in_ticks({0.00019}), 1);
  EXPECT_EQ(tolerance_in_ticks({INFINITY}), limits::kMaxError);
}

TEST(Units, RefusesANegativeOrNanTolerance) {
  for (const double bad : {-1.0, std::nan("")}) {
    EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "zero or more",
                                    [&] { tolerance_in_ticks({bad}); }));
  }
}

TEST(Units, ErrorCodesRoundUpByAtMostATenth) {
  std::mt19937 random(1);
  for (int i = 0; i < 20000; ++i) {
    const auto error = static_cast<Ticks>((random() % limits::kMaxError) >> (random() % 30));
    ASSERT_LT(encode_error(error), 1 << kErrorCodeBits);
    const Ticks stated = decode_error(encode_error(error));
    ASSERT_GE(stated, error);
    ASSERT_LE(stated, error * 1.1);
  }
  EXPECT_EQ(decode_error(encode_error(25'000)), 25'000);
}

TEST(Units, FindsTheCoarsestStep) {
  const std::vector<Ticks> heights{0, 120'000, -3'400};
  EXPECT_EQ(Step::dividing(heights), Step::from_metres({0.01}));
  EXPECT_TRUE(
      testing::fails_with(Fault::kBadRequest, "power of ten", [] { Step::from_metres({0.5}); }));
}

}  // namespace terrace
