#include "../query/answered.hpp"
#include "terrace/export/point_heights.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace {
namespace {

TEST(OneHeight, ComesFromTheLibraryAndTheServerBesideAnInsetAndAVoid) {
  testing::MadeDataset made({0, 0, 60, 60}, [](SamplePos at) {
    return Window{20, 10, 26, 14}.contains(at) ? NAN : testing::whole_hills({9 * at.x, 9 * at.y});
  });
  SampleSource inset = array_source({60, 50, 100, 90}, std::vector(1600, 500.0));
  inset.level = -2;
  const auto transaction = made.store->begin();
  made.info = ingest(*transaction, made.info, inset).dataset;
  transaction->commit();
  std::vector<GridPoint> points;
  for (int y = 0; y < 50; ++y) {
    for (int x = 0; x < 60; ++x) points.push_back({x * 0.53 + 0.11, y * 0.59 + 0.07});
  }

  const auto snapshot = made.store->snapshot();
  TileSource source(*snapshot, made.cache, made.info);
  for (const Via via : {Via::kMesh, Via::kGrid}) {
    const Terrain terrain = terrain_for(made, {WholeDataset{}, MaxError{}, via, -2});
    EXPECT_EQ(terrain.finer_levels(), 0);
    for (const auto method :
         {Interpolation::kNearest, Interpolation::kBilinear, Interpolation::kCubic}) {
      const auto served = heights_at(source, std::span<const GridPoint>(points), method);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const auto held = terrain.height_at(made.info.geometry.to_map(points[i]), method);
        ASSERT_EQ(held.has_value(), !std::isnan(served[i].metres)) << i;
        if (held) {
          ASSERT_NEAR(held->value.value, served[i].metres, held->error.value + 1e-6) << i;
        }
      }
    }
  }
  EXPECT_EQ(terrain_for(made, {WholeDataset{}, MaxError{}, Via::kGrid}).finer_levels(), 2);
  EXPECT_TRUE(terrain_for(made, {SampleBox{21, 11, 3, 2}, MaxError{}, Via::kGrid}).empty());
  EXPECT_FALSE(terrain_for(made, {SampleBox{19, 11, 3, 2}, MaxError{}, Via::kGrid}).empty());
}

TEST(OneHeight, IsNotMadeUpFromLessThanItsSamples) {
  testing::MadeDataset made({0, 0, 60, 60}, testing::whole_hills);
  const Terrain terrain = terrain_for(made, {SampleBox{10, 10, 10, 10}, MaxError{}});
  EXPECT_TRUE(terrain.height_at({105, -150}, Interpolation::kBilinear));
  EXPECT_TRUE(terrain.height_at({100, -150}, Interpolation::kBilinear));
  EXPECT_FALSE(terrain.height_at({97, -150}, Interpolation::kBilinear));
  EXPECT_FALSE(terrain.height_at({105, -150}, Interpolation::kCubic));
}

TEST(Normals, PointTrueEastAndNorthInAnyCrs) {
  for (const auto& [crs, place] : {std::pair{"EPSG:3857", MapPoint{10, 60}},
                                   {"EPSG:3031", {100, -75}},
                                   {"EPSG:2053", {29, -26}}}) {
    const CrsTransform to_map(kWgs84, crs);
    GridGeometry grid{.crs = crs, .origin = place, .column = {10, 0}, .row = {0, -10}};
    to_map.forward({&grid.origin, 1});
    const MapPoint degree = GridGeometry{.geographic = true}.metres_per_unit(place);
    testing::MadeDataset made({0, 0, 20, 20}, [&, start = place](SamplePos at) {
      MapPoint point = grid.to_map({static_cast<double>(at.x), static_cast<double>(at.y)});
      to_map.inverse({&point, 1});
      return 0.2 * (point.x - start.x) * degree.x + 0.6 * (point.y - start.y) * degree.y;
    });
    made.info.geometry = grid;
    const Direction normal =
        terrain_for(made, {WholeDataset{}, MaxError{}}).normal_at(grid.to_map({5.2, 5.4})).value();
    EXPECT_NEAR(-normal.x / normal.up, 0.2, 0.005) << crs;
    EXPECT_NEAR(-normal.y / normal.up, 0.6, 0.005) << crs;
  }
}

}  // namespace
}  // namespace terrace
