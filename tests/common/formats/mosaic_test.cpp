#include <thread>

#include "made_files.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace {

using Mosaics = WithFiles;

namespace {

double ripples(MapPoint at) {
  return 100 + 20 * std::sin(at.x / 70) * std::cos(at.y / 90);
}

MadeRaster square(int side, double west, double north, double cell) {
  return {.width = side,
          .height = side,
          .type = GDT_Float64,
          .transform = {500'000 + west, cell, 0, 4'000'000 + north, 0, -cell}};
}

MadeRaster level(MadeRaster raster, double metres) {
  return raster.shaped([&](MapPoint) { return metres; });
}

}  // namespace

TEST_F(Mosaics, JoinNeighboursExactly) {
  const Imported got({make("a.tif", level(square(3, 0, 0, 1), 1)),
                      make("abuts.tif", level(square(3, -3, 0, 1.0000000000000047), 2)),
                      make("shares.tif", level(square(3, 0, 2, 1), 3))});
  EXPECT_EQ(got.mosaic.geometry().origin, (MapPoint{499'997.5, 4'000'001.5}));
  EXPECT_EQ(got.mosaic.parts(), (std::vector<Window>{{3, 2, 6, 5}, {0, 2, 3, 5}, {3, 0, 6, 3}}));
  EXPECT_THAT(got.heights,
              heights_are({kNan, kNan, kNan, 3, 3, 3, kNan, kNan, kNan, 3, 3, 3, 2, 2, 2,
                           3,    3,    3,    2, 2, 2, 1,    1,    1,    2, 2, 2, 1, 1, 1}));
  EXPECT_TRUE(got.report.notices.empty());
}

TEST_F(Mosaics, LetTheFinestSourceWinWhereItHasData) {
  MadeRaster inset = square(2, 20, -20, 10);
  inset.values = {1, kNan, 3, 4};
  const Path fine = make("fine.tif", inset);
  const Path coarse = make("coarse.tif", level(square(2, 0, 0, 40), 50));
  for (const Paths& files : {Paths{fine, coarse}, Paths{coarse, fine}}) {
    const Imported got(files);
    EXPECT_EQ(got.extent, (Window{0, 0, 8, 8}));
    EXPECT_EQ(got.at(2, 2), 1);
    EXPECT_EQ(std::ranges::count(got.heights, 50), 61);
    EXPECT_EQ(got.coarseness[got.extent.offset_of({2, 2})], 0);
    EXPECT_EQ(std::ranges::count(got.coarseness, 32), 61);
  }
}

TEST_F(Mosaics, KeepATargetsGrid) {
  const DatasetInfo target = Imported({make("a.tif", {})}).as_dataset();
  const Imported got({make("b.tif", level(square(2, -20, 10, 10), 7))}, {}, target);
  EXPECT_EQ(got.mosaic.geometry(), target.geometry);
  EXPECT_EQ(got.extent, (Window{-2, -1, 0, 1}));
  std::vector<double> metres(3);
  got.mosaic.read({-1, 0, 2, 1}, metres);
  EXPECT_THAT(metres, heights_are({7, kNan, kNan}));
}

TEST_F(Mosaics, StateWhatResamplingCost) {
  const DatasetInfo target = Imported({make("a.tif", square(2, 0, 0, 12.5))}).as_dataset();
  MadeRaster fine = square(900, 0, 0, 10).shaped(ripples);
  const Imported got({make("b.tif", fine)}, {}, target);
  ASSERT_EQ(got.extent, (Window{0, 0, 720, 720}));
  const auto on_grid = [](int sample) { return (sample + 0.5) * 0.8 - 0.5; };
  double worst = 0;
  for (int y = 1; y < 899; ++y) {
    for (int x = 1; x < 899; ++x) {
      const auto column = static_cast<int>(on_grid(x));
      const auto row = static_cast<int>(on_grid(y));
      const auto along = [&](int line) {
        return std::lerp(got.at(column, line), got.at(column + 1, line), on_grid(x) - column);
      };
      const double surface = std::lerp(along(row), along(row + 1), on_grid(y) - row);
      worst = std::max(worst, std::abs(surface - fine.values[y * 900 + x]));
    }
  }
  EXPECT_GT(worst, 0.05);
  EXPECT_NEAR(got.report.sources[0].resampling_error.value().value, worst, 1e-3);
}

TEST_F(Mosaics, ReprojectToTheRightPlacesWhateverTheWindow) {
  const DatasetInfo target = Imported({make("a.tif", square(2, 0, 0, 100))}).as_dataset();
  const auto plane = [](MapPoint at) { return 1000 * (at.x - 15) + 2000 * (at.y - 36); };
  MadeRaster degrees{.width = 150,
                     .height = 300,
                     .type = GDT_Float64,
                     .crs = "EPSG:4326",
                     .transform = {14.8, 0.001, 0, 36.3, 0, -0.001}};
  const Path west = make("west.tif", degrees.shaped(plane));
  degrees.transform[0] = 14.95;
  const Imported got({west, make("east.tif", degrees.shaped(plane))}, {}, target);
  const Projector projector(target.geometry);
  const Window around{got.extent.x0 - 3, got.extent.y0 - 3, got.extent.x1 + 3, got.extent.y1 + 3};
  std::vector<double> at_once(around.area());
  got.mosaic.read(around, at_once);
  for (std::int64_t y = around.y0; y < around.y1; ++y) {
    for (std::int64_t x = around.x0; x < around.x1; ++x) {
      const LonLat place =
          projector.to_lon_lat({static_cast<double>(x), static_cast<double>(y)}).value();
      const double inside =
          0.15 - std::max(std::abs(place.lon - 14.95), std::abs(place.lat - 36.15));
      const double height = at_once[around.offset_of({x, y})];
      ASSERT_TRUE(std::abs(inside) < 1e-5 || std::isnan(height) == (inside < 0)) << x << "," << y;
      if (inside < 0.001) continue;
      // A source is level within half a cell of its edge.
      ASSERT_NEAR(height, plane({place.lon, place.lat}),
                  std::abs(place.lon - 14.95) < 0.001 ? 0.51 : 0.01);
      ASSERT_EQ(height, got.at(x, y));
    }
  }
}

TEST_F(Mosaics, JoinAcrossTheAntimeridianAndFoldOntoAGlobe) {
  const auto tile = [&](const std::string& name, double west) {
    return make(name, {.width = 2,
                       .height = 1,
                       .values = {west, west + 1},
                       .crs = "EPSG:4326",
                       .transform = {west, 1, 0, 1, 0, -1}});
  };
  EXPECT_THAT(Imported({tile("a.tif", 178), tile("b.tif", -180)}).heights,
              heights_are({178, 179, -180, -179}));
  const Path globe = make("globe.tif", {.width = 360,
                                        .height = 1,
                                        .values = {},
                                        .crs = "EPSG:4326",
                                        .transform = {0, 1, 0, 1, 0, -1}});
  const Imported folded({globe, tile("c.tif", -1), tile("d.tif", -100)});
  EXPECT_EQ(folded.extent, (Window{0, 0, 360, 1}));
  EXPECT_EQ(folded.at(359, 0), -1);
  EXPECT_EQ(folded.at(260, 0), -100);
}

TEST_F(Mosaics, WarnOfASteadyOffset) {
  const Path first = make("a.tif", square(40, 0, 0, 10).shaped(ripples));
  const auto beside = [&](const std::function<double(MapPoint)>& surface) {
    return Imported({first, make("b.tif", square(40, 203, 0, 10).shaped(surface))}).report.warnings;
  };
  EXPECT_THAT(beside([](MapPoint at) { return ripples(at) - 31.5; }),
              Contains(::testing::ContainsRegex("steady 31.[45].* m below")));
  EXPECT_TRUE(beside(ripples).empty());
  EXPECT_TRUE(beside([](MapPoint) { return 101; }).empty());
}

TEST_F(Mosaics, CountPastThirtyTwoBits) {
  const Mosaic mosaic =
      std::move(Mosaic::by_level({make("a.tif", level(square(2, 0, 0, 1), 1)),
                                  make("b.tif", level(square(2, 99'998, -99'998, 1), 2))},
                                 {}, {})
                    .front());
  EXPECT_EQ(mosaic.extent().area(), 10'000'000'000);
  std::vector<double> metres(2);
  mosaic.read({99'997, 99'999, 99'999, 100'000}, metres);
  EXPECT_THAT(metres, heights_are({kNan, 2}));
}

TEST_F(Mosaics, KeepFewFilesOpenForManySourcesOnSeveralThreads) {
  constexpr int kSources = 120;
  for (int i = 0; i < kSources; ++i)
    make("in/" + std::to_string(i) + ".tif", level(square(1, i, 0, 1), i));
  const Mosaic mosaic = std::move(Mosaic::by_level({folder / "in"}, {}, {}).front());
  const auto read_all = [&] {
    std::vector<double> own(kSources);
    mosaic.read(mosaic.extent(), own);
    for (int i = 0; i < kSources; ++i) EXPECT_EQ(own[i], i);
  };
  std::thread other(read_all);
  read_all();
  other.join();
  EXPECT_LT(std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}), 60);
}

TEST_F(Mosaics, ReadRowsTooLongForTheCache) {
  constexpr int kWidth = 30'000;
  MadeRaster wide{.width = kWidth,
                  .height = 258,
                  .type = GDT_Float64,
                  .options = {"COMPRESS=ZSTD", "ZSTD_LEVEL=1"}};
  wide.values.assign(kWidth * 258, 0);
  wide.values[257 * kWidth + 29'999] = 7;
  const Mosaic mosaic = std::move(Mosaic::by_level({make("a.tif", wide)}, {}, {}).front());
  std::vector<double> metres(4);
  mosaic.read({29'998, 256, 30'000, 258}, metres);
  EXPECT_THAT(metres, heights_are({0, 0, 0, 7}));
  EXPECT_LE(GDALGetCacheUsed64(), 64 << 20);
}

}  // namespace terrace
