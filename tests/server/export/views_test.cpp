#include <random>

#include "level_reader.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/export/point_heights.hpp"
#include "terrace/export/polyline.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/testing/failure.hpp"
#include "terrace/testing/made_dataset.hpp"

namespace terrace {
namespace {

double holed_hills(SamplePos at) {
  return Window{250, 30, 262, 40}.contains(at) ? NAN : testing::whole_hills(at);
}

class Views : public ::testing::Test {
 protected:
  testing::MadeDataset made{{0, 0, 600, 70}, holed_hills};
  std::unique_ptr<Snapshot> snapshot = made.store->snapshot();
  TileSource source{*snapshot, made.cache, made.info};
};

TEST_F(Views, ReadEachLevelWithinTheErrorThatTheyState) {
  for (int level = 0; level < 6; ++level) {
    for (const double tolerance : {0, 20}) {
      LevelReader reader(source, level, {tolerance});
      for (std::int64_t i = 0; i < made.info.extent.area(); ++i) {
        const SamplePos at{i % 600, i / 600};
        const Reading reading = reader.read({static_cast<double>(at.x), static_cast<double>(at.y)});
        ASSERT_FALSE(std::abs(reading.metres - holed_hills(at)) > reading.error + 1e-9) << level;
      }
    }
  }
}

TEST_F(Views, TellAVoidFromAPlaceOutside) {
  const Projector projector(made.info.geometry);
  std::vector<LonLat> points;
  for (const GridPoint at : {GridPoint{255.5, 7}, {255, 35}, {700, 5}})
    points.push_back(projector.to_lon_lat(at).value());
  const auto heights = heights_at(source, points, Interpolation::kBilinear);
  EXPECT_NEAR(heights[0].metres, (holed_hills({255, 7}) + holed_hills({256, 7})) / 2, 1e-4);
  EXPECT_TRUE(heights[1].inside && std::isnan(heights[1].metres));
  EXPECT_FALSE(heights[2].inside);
}

TEST(ExportedText, IsEscapedAndPolylinesAreRead) {
  EXPECT_EQ(html_escaped("<a href='x'>"), "&#60;a href=&#39;x&#39;&#62;");
  EXPECT_EQ(percent_encoded("a b&c/"), "a%20b%26c%2F");
  EXPECT_EQ(decode_polyline("A@AC"), (std::vector<LonLat>{{-1e-5, 1e-5}, {1e-5, 2e-5}}));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "cut short", [] { decode_polyline("A_"); }));
}

}  // namespace
}  // namespace terrace
