#include <gtest/gtest.h>

#include "analytic_reliefs.hpp"
#include "terrace/sketch/adaptive_thinning.hpp"
#include "terrace/sketch/curve_clipping.hpp"

namespace terrace::testing {
namespace {

TEST(AdaptiveThinning, KeepsABendAndABreakOfSlope) {
  const Relief relief = relief_from(40, 40, [](int x, int) { return std::abs(x - 10); });
  std::vector<int> path(60);
  for (int i = 0; i < 60; ++i) path[i] = relief.node_at(std::min(i, 30), std::max(i - 30, 0));
  EXPECT_EQ(thin_path(relief, path, {1, kTicksPerMetre}), (std::vector{10, 30}));
  EXPECT_EQ(thin_path(relief, path, {1, HUGE_VAL}), std::vector{30});
  EXPECT_TRUE(thin_path(relief, path, {40, HUGE_VAL}).empty());
}

TEST(CurveClipping, CutsALineAtAVoidAndDropsAPointInIt) {
  const auto is_ground = [](const Window& window) {
    return window.clipped({10, -5, 20, 5}).empty();
  };
  const std::vector<Curve> curves{
      {CurveKind::kRavine, {{{0, 0}, {0}}, {{32, 0}, {32}}, {{32, 9}, {50}}}},
      {CurveKind::kSummit, {{{15, 1}, {7}}}},
      {CurveKind::kPit, {{{15, 8}, {7}}}}};
  const std::vector<Curve> expected{
      {CurveKind::kRavine, {{{0, 0}, {0}}, {{9, 0}, {9}}}},
      {CurveKind::kRavine, {{{20, 0}, {20}}, {{32, 0}, {32}}, {{32, 9}, {50}}}},
      curves[2]};
  EXPECT_EQ(clip_curves(curves, is_ground), expected);
}

}  // namespace
}  // namespace terrace::testing
