#include "terrace/sketch/critical_points.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "analytic_reliefs.hpp"

namespace terrace::testing {
namespace {

std::vector<CriticalPoint> inner_points(const Relief& relief, Ticks least = 1) {
  std::vector<CriticalPoint> points = find_critical_points(relief, Plateaus(relief));
  std::erase_if(
      points, [&](const CriticalPoint& point) { return point.on_rim || point.prominence < least; });
  return points;
}

TEST(CriticalPoints, AConeHasItsApex) {
  const auto points = inner_points(cone());
  ASSERT_EQ(points.size(), 1U);
  EXPECT_EQ(points[0].kind, CurveKind::kSummit);
  EXPECT_EQ(points[0].node, kMiddleNode);
  EXPECT_EQ(points[0].prominence, 300 * kTicksPerMetre);
}

TEST(CriticalPoints, ASaddleHasItsPass) {
  const auto points = inner_points(saddle());
  ASSERT_EQ(points.size(), 1U);
  EXPECT_EQ(points[0].kind, CurveKind::kPass);
  EXPECT_EQ(points[0].node, kMiddleNode);
  EXPECT_EQ(points[0].prominence, 7 * 32 * kTicksPerMetre);
}

TEST(CriticalPoints, AVolcanoHasOneRimAndOneCrater) {
  const Relief relief = volcano();
  const auto points = inner_points(relief);
  ASSERT_EQ(points.size(), 3U);
  EXPECT_EQ(points[0].kind, CurveKind::kSummit);
  // The ring is the highest ground, and also the way from the crater to the plain.
  for (const CriticalPoint& point : points) {
    EXPECT_EQ(relief.heights[point.node],
              (point.kind == CurveKind::kPit ? 50 : 150) * kTicksPerMetre);
    EXPECT_EQ(point.prominence, (point.kind == CurveKind::kSummit ? 150 : 100) * kTicksPerMetre);
  }
}

TEST(CriticalPoints, OnlyTheTopTerraceIsCritical) {
  EXPECT_EQ(Plateaus(terraces()).count(), 4);
  const auto points = inner_points(terraces());
  ASSERT_EQ(points.size(), 1U);
  EXPECT_EQ(points[0].node, kMiddleNode);
}

TEST(CriticalPoints, FlatGroundHasNone) {
  EXPECT_TRUE(find_critical_points(flat(), Plateaus(flat())).empty());
}

// The nodes that can be reached from `start` without going below `level`.
std::set<int> reachable(const Relief& relief, int start, Ticks level) {
  std::set<int> seen{start};
  for (std::vector<int> todo{start}; !todo.empty();) {
    const int node = todo.back();
    todo.pop_back();
    relief.visit_around(node, kSixNeighbours, [&](int other, std::size_t) {
      if (relief.heights[other] >= level && seen.insert(other).second) todo.push_back(other);
    });
  }
  return seen;
}

TEST(CriticalPoints, SummitsAgreeWithASearchFromEachNode) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const Relief relief = rough_relief(seed, 14, 40);
    const auto rises_above = [&](int start, Ticks level) {
      return std::ranges::any_of(reachable(relief, start, level), [&](int node) {
        return relief.heights[node] > relief.heights[start];
      });
    };
    const Plateaus plateaus(relief);
    std::set<int> expected;
    for (int node = 0; node < relief.size(); ++node) {
      if (relief.valid[node] != 0 && !rises_above(node, relief.heights[node]))
        expected.insert(plateaus.of(node));
    }
    std::set<int> found;
    for (const CriticalPoint& point : find_critical_points(relief, plateaus)) {
      if (point.kind != CurveKind::kSummit) continue;
      found.insert(plateaus.of(point.node));
      const Ticks col = relief.heights[point.node] - point.prominence;
      EXPECT_FALSE(rises_above(point.node, col + 1));
      // At its col it meets ground that is at least as high, unless it is the highest of all.
      const std::set<int> wider = reachable(relief, point.node, col);
      EXPECT_TRUE(wider == reachable(relief, point.node, -1) ||
                  std::ranges::any_of(wider, [&](int node) {
                    return relief.heights[node] >= relief.heights[point.node] &&
                           plateaus.of(node) != plateaus.of(point.node);
                  }));
    }
    EXPECT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace terrace::testing
