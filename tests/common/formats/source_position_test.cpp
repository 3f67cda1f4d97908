#include "made_files.hpp"
#include "terrace/geodesy/place_resolution.hpp"

namespace terrace {

using SourcePosition = WithFiles;

namespace {

// A NetCDF file with no CRS, only axes in degrees.
void make_netcdf(const Path& path, const std::vector<double>& lons, const std::vector<double>& lats,
                 const std::vector<std::string>& variables) {
  GDALAllRegister();
  const GDALDatasetUniquePtr file(
      GetGDALDriverManager()->GetDriverByName("netCDF")->CreateMultiDimensional(path.c_str(),
                                                                                nullptr, nullptr));
  const auto root = file->GetRootGroup();
  const auto type = GDALExtendedDataType::Create(GDT_Float64);
  const std::array<GUInt64, 2> first{};
  std::vector<std::shared_ptr<GDALDimension>> axes;
  for (const auto& [name, unit, values] :
       {std::tuple{"lat", "degrees_north", lats}, {"lon", "degrees_east", lons}}) {
    const std::size_t count = values.size();
    axes.push_back(root->CreateDimension(name, "", "", count));
    const auto axis = root->CreateMDArray(name, {axes.back()}, type);
    axis->SetUnit(unit);
    axis->Write(first.data(), &count, nullptr, nullptr, type, values.data());
  }
  double next = 0;
  for (const std::string& name : variables) {
    const std::array counts{lats.size(), lons.size()};
    std::vector<double> values(lats.size() * lons.size());
    for (double& value : values) value = next++;
    root->CreateMDArray(name, axes, type)
        ->Write(first.data(), counts.data(), nullptr, nullptr, type, values.data());
  }
}

}  // namespace

TEST_F(SourcePosition, PointAndAreaTwinsAgree) {
  const Path point = make("point.tif", {.finish = [](GDALDataset& dataset, GDALRasterBand&) {
                            dataset.SetMetadataItem("AREA_OR_POINT", "Point");
                          }});
  const Paths twins{
      point, make("area.tif", {}),
      write("corner.asc",
            "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 3999980\ncellsize 10\n1 2\n3 4\n"),
      write("centre.asc",
            "ncols 2\nnrows 2\nxllcenter 500005\nyllcenter 3999985\ncellsize 10\n1 2\n3 4\n")};
  for (const Path& twin : twins)
    EXPECT_EQ(Imported({twin}, {.crs = "EPSG:32633"}).at({500'015, 3'999'995}), 2);
}

TEST_F(SourcePosition, AMissingOrImpossibleCrsIsAskedFor) {
  const Path bare = make("bare.tif", {.crs = ""});
  const Path metres = make("metres.tif", {.crs = "EPSG:4326"});
  for (const Path& file : {bare, metres}) {
    EXPECT_TRUE(refused({file}, "--crs"));
    EXPECT_EQ(Imported({file}, {.crs = "epsg:32633"}).mosaic.geometry().crs, "EPSG:32633");
  }
  EXPECT_TRUE(
      refused({make("degrees.tif", {.transform = {15, 0.001, 0, 45, 0, -0.001}})}, "--crs"));
  EXPECT_TRUE(refused({bare}, "--crs 'utm'", {.crs = "utm"}));
  EXPECT_TRUE(
      refused({make("lost.tif", {.transform = {0, 1, 0, 0, 0, 1}})}, "where its cells lie"));
}

TEST_F(SourcePosition, AnUnnamedCrsGetsItsCode) {
  const Path file = make("a.tif", {.crs = ""});
  EXPECT_EQ(Imported({file}, {.crs = "+proj=utm +zone=33 +datum=WGS84"}).mosaic.geometry().crs,
            "EPSG:32633");
}

TEST_F(SourcePosition, NetcdfAxesInDegreesAreWgs84) {
  make_netcdf(folder / "a.nc", {179, 180, 181}, {10, 11}, {"z"});
  const Imported got({folder / "a.nc"});
  EXPECT_THAT(got.report.notices, Contains(HasSubstr("WGS 84")));
  EXPECT_EQ(got.at({181, 10}), 2);
  EXPECT_EQ(resolve_place(DegreeBox{179, 10, -179, 11}, got.as_dataset()).window, got.extent);
  EXPECT_EQ(Imported({pack("a.nc.gz", {{"", folder / "a.nc"}})}).heights, got.heights);
}

TEST_F(SourcePosition, UnevenNetcdfAxesAreRefused) {
  make_netcdf(folder / "a.nc", {1, 2, 3}, {10, 10.01, 10.03, 10.06, 10.1}, {"z"});
  EXPECT_TRUE(refused({folder / "a.nc"}, "evenly spaced"));
}

TEST_F(SourcePosition, AnUnclearSubdatasetIsAskedFor) {
  make_netcdf(folder / "a.nc", {1, 2}, {10, 11}, {"bed", "surface"});
  EXPECT_TRUE(
      refused({folder / "a.nc"}, "--band with the one that holds heights: 1 'bed', 2 'surface'"));
  EXPECT_EQ(Imported({folder / "a.nc"}, {.band = 2}).at({1, 10}), 4);
  make_netcdf(folder / "b.nc", {1, 2}, {10, 11}, {"elevation_error", "elevation"});
  EXPECT_EQ(Imported({folder / "b.nc"}).at({1, 10}), 4);
}

TEST_F(SourcePosition, AGlobeThatNearlyClosesIsSnapped) {
  const Imported got({make("a.tif", {.width = 36,
                                     .height = 19,
                                     .crs = "EPSG:4326",
                                     .transform = {-5.005, 10.01, 0, 95, 0, -10}})});
  EXPECT_EQ(got.mosaic.geometry().column.x, 10);
  EXPECT_EQ(got.extent, (Window{0, 0, 36, 19}));
  EXPECT_EQ(got.at({10, 90}), 2);
  EXPECT_FALSE(got.report.sources[0].resampling_error);
}

TEST_F(SourcePosition, FlippedRotatedAndOblongCellsStayWhereTheyAre) {
  const auto surface = [](MapPoint at) { return (at.x - 500'000) + 3 * (at.y - 4'000'000); };
  for (const std::array<double, 4> cell : {std::array<double, 4>{10, 0, 0, 10},
                                           {-10, 0, 0, -10},
                                           {-10, 0, 0, 10},
                                           {8, 6, 6, -8},
                                           {1.5, -5, -5, -1.5},
                                           {10, 0, 0, -25}}) {
    MadeRaster raster{.width = 5,
                      .height = 3,
                      .transform = {500'000, cell[0], cell[1], 4'000'000, cell[2], cell[3]}};
    const Imported got({make("a.tif", raster.shaped(surface))});
    const GridGeometry& grid = got.mosaic.geometry();
    ASSERT_EQ(got.extent, (Window{0, 0, 5, 3}));
    EXPECT_TRUE(grid.row.y < 0 && grid.column.x > 0);
    for (int y = 0; y < 3; ++y) {
      for (int x = 0; x < 5; ++x) EXPECT_EQ(got.at(x, y), surface(grid.to_map({1.0 * x, 1.0 * y})));
    }
  }
}

TEST_F(SourcePosition, APolarSourceCoversEveryLongitudeOfAGlobe) {
  MadeRaster cap{
      .width = 40, .height = 40, .crs = "EPSG:3031", .transform = {-1e6, 5e4, 0, 1e6, 0, -5e4}};
  const DatasetInfo globe{.geometry = {.crs = "EPSG:4326", .geographic = true, .origin = {0, 90}},
                          .extent = {0, 0, 360, 181}};
  const Imported got({make("a.tif", cap.shaped([](MapPoint at) { return at.x / 1000; }))}, {},
                     globe);
  ASSERT_EQ(got.mosaic.level(), -2);
  EXPECT_EQ(got.extent.width(), 4 * 360);
  EXPECT_EQ(got.extent.y1, 4 * 180 + 1);
  for (int lon = 0; lon < 360; ++lon) {
    // Latitude -85 lies 543.6 km from the pole.
    EXPECT_NEAR(got.at(4 * lon, 4 * 175), 543.6 * std::sin(lon * M_PI / 180), 0.2);
    EXPECT_NEAR(got.at(4 * lon, 4 * 180), 0, 0.1);
  }
}

}  // namespace terrace
