#include "terrace/geodesy/projector.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "sample_grids.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {

TEST(Projector, PutsAZonesOriginAtItsFalseEasting) {
  const Projector projector(projected_grid("EPSG:32611", {499'000, 500}, 10, {}).geometry);
  const GridPoint point = projector.to_grid({-117, 0}).value();
  EXPECT_NEAR(point.x, 100, 1e-6);
  EXPECT_NEAR(point.y, 50, 1e-6);
  EXPECT_NEAR(projector.to_lon_lat(point).value().lon, -117, 1e-9);
}

TEST(Projector, PutsEastingFirstWhateverTheCrsSays) {
  const Projector projector(projected_grid("EPSG:3035", {4'321'000, 3'210'000}, 1000, {}).geometry);
  EXPECT_GT(projector.to_grid({11, 52}).value().x, 60);
  EXPECT_NEAR(projector.to_grid({11, 52}).value().y, 0, 1);
}

TEST(Projector, FindsWesternLongitudesOnAGridFromZeroTo360) {
  const Projector projector(globe_from_greenwich().geometry);
  EXPECT_EQ(projector.to_grid({-10, 0}).value().x, 175);
  EXPECT_EQ(projector.to_grid({-0.5, 0}).value().x, -0.25);
  EXPECT_EQ(projector.to_lon_lat({175, 45}), (LonLat{-10, 0}));
}

TEST(Projector, FindsNegativeColumnsGivenTheExtent) {
  const DatasetInfo dataset = degree_grid({1, 42}, 0.5, {-10, 0, 3, 3});
  EXPECT_EQ(Projector(dataset.geometry, dataset.extent).to_grid({-1, 42}).value().x, -4);
}

TEST(Projector, LeavesABatchsImpossiblePointsEmpty) {
  const std::vector<LonLat> points{{-118, 34}, {0, 95}, {NAN, 0}, {-118.1, 34}};
  for (const DatasetInfo& dataset : {utm_grid(), globe_from_greenwich()}) {
    const auto found = Projector(dataset.geometry).to_grid(points);
    EXPECT_TRUE(found[0] && !found[1] && !found[2] && found[3]);
  }
  const std::vector<GridPoint> samples{{0, -5}, {0, 0}};
  const auto places = Projector(globe_from_greenwich().geometry).to_lon_lat(samples);
  EXPECT_TRUE(!places[0] && places[1]);
}

TEST(Projector, RefusesAnUnknownCrsWithoutPrinting) {
  ::testing::internal::CaptureStderr();
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "EPSG:999999",
                                  [] { return Projector({.crs = "EPSG:999999"}); }));
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

}  // namespace terrace
