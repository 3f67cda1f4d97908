#include "terrace/core/region.hpp"

#include "terrace/core/tile_key.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {

TEST(Region, CountsABoxFromTheTopLeftOfTheExtent) {
  const Window extent{-100, -50, 100, 50};
  EXPECT_EQ(region_of({10, 20, 500, 5}, extent).window, (Window{-90, -30, 100, -25}));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "200 columns",
                                  [&] { region_of({200, 0, 5, 5}, extent); }));
}

TEST(Region, HoldsOnlyTheBlocksOfItsRuns) {
  const Region region{.window = {-8, 0, 30, 16},
                      .runs = merge_runs({{1, 2, 9}, {0, 0, 1}, {0, -1, 0}})};
  EXPECT_EQ(region.runs.size(), 2U);
  EXPECT_EQ(region.overlap({-8, 0, 8, 8}), Overlap::kAll);
  EXPECT_EQ(region.overlap({0, 0, 9, 8}), Overlap::kPart);
  EXPECT_EQ(region.overlap({8, 0, 30, 8}), Overlap::kNone);
  EXPECT_TRUE(region.contains({29, 15}));
  EXPECT_FALSE(region.contains({30, 15}));
}

TEST(TileKey, ASampleOnACornerTouchesFourTiles) {
  EXPECT_EQ(tiles_touching({256, 256, 257, 257}, 0).size(), 4U);
  EXPECT_EQ(tiles_touching({256, 256, 257, 257}, 1).size(), 1U);
  EXPECT_EQ((TileKey{0, -1, 3}).parent(), (TileKey{1, -1, 1}));
}

}  // namespace terrace
