#include "terrace/sketch/level_curves.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "analytic_reliefs.hpp"

namespace terrace::testing {
namespace {

std::vector<LevelCurve> curves_through(const Relief& relief, std::initializer_list<Offset> places) {
  const Plateaus plateaus(relief);
  std::vector<LevelSeed> seeds;
  for (const auto [x, y] : places) seeds.push_back({plateaus.of(relief.node_at(x, y)), false});
  return trace_level_curves(relief, plateaus, seeds);
}

TEST(LevelCurves, OnAConeAreNestedCircles) {
  const auto curves = curves_through(cone(), {{42, 32}, {57, 32}, {32, 16}});
  ASSERT_EQ(curves.size(), 3U);
  for (const LevelCurve& curve : curves) {
    const double radius = (300 - to_metres(curve.height).value) / 10;
    EXPECT_GT(static_cast<double>(curve.points.size()), 7 * radius);
    for (const GridPoint& point : curve.points)
      EXPECT_NEAR(radius_at(point.x, point.y), radius, 0.02);
  }
  EXPECT_EQ(curves[0].parent, 2);
  EXPECT_EQ(curves[2].parent, 1);
  EXPECT_EQ(curves[1].parent, -1);
  EXPECT_EQ(curves[0].importance, 60 * kTicksPerMetre);
  EXPECT_EQ(curves[1].importance, 50 * kTicksPerMetre);
}

TEST(LevelCurves, OnAVolcanoRiseAndThenFallInward) {
  const auto curves = curves_through(volcano(), {{56, 32}, {48, 32}, {36, 32}});
  ASSERT_EQ(curves.size(), 3U);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(curves[i].height, (std::array{50, 130, 90}[i]) * kTicksPerMetre);
    EXPECT_EQ(curves[i].parent, i - 1);
  }
}

TEST(LevelCurves, ThroughAPassGoRoundEachSide) {
  const auto curves = curves_through(saddle(), {{32, 32}});
  ASSERT_EQ(curves.size(), 2U);
  for (const LevelCurve& curve : curves) {
    EXPECT_EQ(curve.parent, -1);
    EXPECT_EQ(std::ranges::count(curve.nodes, kMiddleNode), 1);
    EXPECT_GT(std::ranges::count(curve.nodes, LevelCurve::kAlongRim), 60);
  }
}

TEST(LevelCurves, FollowBothEdgesOfATerrace) {
  const Relief relief = terraces();
  const Plateaus plateaus(relief);
  const auto curves = trace_level_curves(
      relief, plateaus, std::array{LevelSeed{plateaus.of(relief.node_at(44, 32)), true}});
  ASSERT_EQ(curves.size(), 2U);
  EXPECT_EQ(curves[1].parent, 0);
  for (int i = 0; i < 2; ++i) {
    for (const int node : curves[i].nodes) {
      const auto [x, y] = relief.place_of(node);
      EXPECT_EQ(std::max(std::abs(x - 32), std::abs(y - 32)), i == 0 ? 17 : 9);
    }
  }
}

TEST(LevelCurves, FlatGroundHasNone) {
  EXPECT_TRUE(curves_through(flat(), {{3, 3}}).empty());
}

}  // namespace
}  // namespace terrace::testing
