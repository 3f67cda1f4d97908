#include "terrace/writers/raster_file.hpp"

#include <sys/resource.h>

#include <csignal>

#include "made_files.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace {

class RasterFiles : public WithFiles {
 protected:
  static double height_at(SamplePos at) {
    return at == SamplePos{0, 0}   ? kNan
           : at == SamplePos{1, 0} ? -9999
                                   : std::round(testing::hills_at(1, at) * 100) / 100;
  }

  static HeightField field_of(const GridGeometry& grid, const Window& window,
                              const std::function<double(SamplePos)>& surface) {
    return {grid, window, [=](const Window& part, std::span<double> metres) {
              EXPECT_TRUE(window.contains(part) && part.y0 >> 8 == (part.y1 - 1) >> 8);
              for (std::int64_t y = part.y0; y < part.y1; ++y) {
                for (std::int64_t x = part.x0; x < part.x1; ++x)
                  metres[part.offset_of({x, y})] = surface({x, y});
              }
            }};
  }

  // One band of a file, as GDAL reads it.
  static std::vector<double> band_of(const Path& path, int number) {
    const GDALDatasetUniquePtr file(GDALDataset::Open(path.c_str()));
    GDALRasterBand& band = *file->GetRasterBand(number);
    std::vector<double> values(static_cast<std::size_t>(band.GetXSize()) * band.GetYSize());
    EXPECT_EQ(band.RasterIO(GF_Read, 0, 0, band.GetXSize(), band.GetYSize(), values.data(),
                            band.GetXSize(), band.GetYSize(), GDT_Float64, 0, 0, nullptr),
              CE_None);
    if (band.GetMaskFlags() == GMF_NODATA)
      std::ranges::replace(values, band.GetNoDataValue(), kNan);
    return values;
  }

  const GridGeometry oblong{
      .crs = "EPSG:32633", .origin = {500'000.125, 4'000'000}, .column = {10, 0}, .row = {0, -25}};
  const HeightField hills = field_of(oblong, {-3, -70, 40, 300}, height_at);
  const RasterFacts facts{Step::from_metres({0.01}), "EGM96", Metres{0.5}};
};

TEST_F(RasterFiles, HoldEveryHeightInItsPlace) {
  std::vector<double> truth;
  for (std::int64_t y = -70; y < 300; ++y) {
    for (std::int64_t x = -3; x < 40; ++x) truth.push_back(height_at({x, y}));
  }
  for (const char* name : {"a.TIF", "a.asc"}) {
    write_raster(folder / name, hills, facts);
    EXPECT_THAT(band_of(folder / name, 1),
                ::testing::Pointwise(::testing::NanSensitiveDoubleNear(1e-4), truth));
    const GDALDatasetUniquePtr file(GDALDataset::Open((folder / name).c_str()));
    std::array<double, 6> transform{};
    file->GetGeoTransform(transform.data());
    EXPECT_THAT(transform, ::testing::ElementsAre(499'965.125, 10, 0, 4'001'762.5, 0, -25));
    EXPECT_EQ(Imported({folder / name}).mosaic.geometry(), oblong.counted_from({-3, -70}));
    EXPECT_EQ(as_text(raster_bytes(format_of(name), hills, facts)), bytes_of(folder / name));
  }
  EXPECT_THAT(names_in_folder(), ::testing::ElementsAre("a.TIF", "a.asc", "a.prj"));
  EXPECT_EQ(Imported({folder / "a.TIF"}).mosaic.vertical_datum(), "EGM96");
}

TEST_F(RasterFiles, UseFloat64ForFinePrecision) {
  write_raster(folder / "a.tif",
               field_of(oblong, {0, 0, 1, 1}, [](SamplePos) { return 8848.0001; }), {});
  EXPECT_THAT(band_of(folder / "a.tif", 1), ::testing::ElementsAre(8848.0001));
}

TEST_F(RasterFiles, ShadeBySlopeInMetresAndLeaveVoidsClear) {
  const auto brightness = [&](const GridGeometry& grid, MapPoint rise) {
    write_raster(folder / "a.png",
                 field_of(grid, {0, 0, 5, 5},
                          [&](SamplePos at) {
                            return at == SamplePos{0, 2}
                                       ? kNan
                                       : 500 + rise.x * static_cast<double>(at.x) +
                                             rise.y * static_cast<double>(at.y);
                          }),
                 facts);
    EXPECT_EQ(band_of(folder / "a.png", 4)[10], 0);
    EXPECT_EQ(std::ranges::count(band_of(folder / "a.png", 4), 255), 24);
    return band_of(folder / "a.png", 2)[12];
  };
  // The same slope facing east and facing south lies equally far from a north-western sun.
  const GridGeometry north{.crs = "EPSG:4326",
                           .geographic = true,
                           .origin = {0, 60},
                           .column = {0.001, 0},
                           .row = {0, -0.001}};
  EXPECT_NEAR(brightness(oblong, {-4, 0}), brightness(oblong, {0, -10}), 1);
  EXPECT_NEAR(brightness(north, {-0.4 * 55.8, 0}), brightness(north, {0, -0.4 * 111.4}), 2);
  EXPECT_GT(brightness(oblong, {4, 0}), brightness(oblong, {-4, 0}) + 30);
}

TEST_F(RasterFiles, LeaveTheOldFileWhenReadingFails) {
  HeightField broken = hills;
  broken.read = [&](const Window& part, std::span<double> metres) {
    if (part.y0 > 0) throw Error(Fault::kDamaged, "lost");
    hills.read(part, metres);
  };
  for (const char* name : {"a.asc", "a.png", "a.tif"}) {
    const Path old = write(name, "old");
    EXPECT_TRUE(
        testing::fails_with(Fault::kDamaged, "lost", [&] { write_raster(old, broken, facts); }));
    EXPECT_EQ(bytes_of(old), "old");
  }
  EXPECT_EQ(names_in_folder().size(), 3);
}

TEST_F(RasterFiles, LeaveNothingOnAFullDisk) {
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{2000, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  for (const char* name : {"a.asc", "a.png", "a.tif"}) {
    setrlimit(RLIMIT_FSIZE, &small);
    const auto result = testing::fails_with(Fault::kUnavailable, "full",
                                            [&] { write_raster(folder / name, hills, facts); });
    setrlimit(RLIMIT_FSIZE, &usual);
    EXPECT_TRUE(result) << name;
  }
  std::signal(SIGXFSZ, handler);
  EXPECT_TRUE(names_in_folder().empty());
}

TEST_F(RasterFiles, NameWhatStopsThem) {
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, ".tif, .asc", [] { format_of("a.jpg"); }));
  EXPECT_TRUE(testing::fails_with(Fault::kNotFound, "folder does not exist",
                                  [&] { check_writable(folder / "no/a.tif"); }));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "is a folder",
                                  [&] { check_writable(folder.path()); }));
  HeightField rotated = hills;
  rotated.geometry.column.y = 1;
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "rotated",
                                  [&] { write_raster(folder / "a.asc", rotated, facts); }));
  EXPECT_TRUE(testing::fails_with(Fault::kTooLarge, "smaller", [&] {
    raster_bytes(format_of(".tif"), field_of(oblong, {0, 0, 1 << 16, 1 << 16}, height_at), facts);
  }));
  check_writable(folder / "a.tif");
  EXPECT_TRUE(names_in_folder().empty());
}

}  // namespace terrace
