#include "terrace/wavelet/roughness.hpp"

#include <gtest/gtest.h>

#include "sample_grids.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::testing {
namespace {

GridSamples stretched_hills(double stretch) {
  return grid_of(128, 128, kCentimetre, [&](SamplePos at) { return stretch * hills_at(1, at); });
}

TEST(Roughness, IsProportionalToReliefAndBlindToSlope) {
  const double hills = roughness(stretched_hills(1));
  EXPECT_GT(hills, 1);
  EXPECT_NEAR(roughness(stretched_hills(3)), 3 * hills, hills / 100);
  EXPECT_EQ(roughness(stretched_hills(0)), 0);
  const auto slope = [](SamplePos at) { return static_cast<double>(5 * at.x + at.y); };
  EXPECT_LT(roughness(grid_of(128, 128, kMetre, slope)), 0.01);
}

TEST(Roughness, IgnoresUnwantedSamples) {
  const GridSamples half = masked(stretched_hills(1), [](SamplePos at) { return at.y < 64; });
  const double alone = roughness(hilly_grid(128, 64, kCentimetre));
  EXPECT_NEAR(roughness(half), alone, alone / 5);
}

TEST(AutoLength, RisesWithRoughnessAndFallsWithScale) {
  const GridSamples hills = stretched_hills(1);
  EXPECT_LT(auto_length(stretched_hills(0.5), 0), auto_length(hills, 0));
  EXPECT_LT(auto_length(hills, 1), auto_length(hills, 0));
  EXPECT_EQ(auto_length(stretched_hills(2), 1), auto_length(hills, 0));
}

TEST(AutoLength, GivesThePapersBitRatesUpToTheStreamsDepth) {
  const auto bit_rate = [](double stretch) {
    return static_cast<double>(auto_length(stretched_hills(stretch), 0)) * 8 / (128 * 128);
  };
  EXPECT_NEAR(bit_rate(0), 0.3, 0.01);
  EXPECT_NEAR(bit_rate(7 / roughness(stretched_hills(1))), 1.1, 0.01);
  EXPECT_NEAR(bit_rate(100), 2, 0.01);
}

TEST(AutoLength, AlwaysReachesAStop) {
  const GridSamples widest{{2, 1, {}}, {1 - limits::kMaxHeight, limits::kMaxHeight}};
  EXPECT_GE(auto_length(widest, 20), list_stops(encode_spiht(widest)).front().length);
}

}  // namespace
}  // namespace terrace::testing
