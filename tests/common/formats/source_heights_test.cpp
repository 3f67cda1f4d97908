#include "made_files.hpp"

namespace terrace {

using SourceHeights = WithFiles;

namespace {

auto with_unit(const char* unit) {
  return [=](GDALDataset&, GDALRasterBand& band) { band.SetUnitType(unit); };
}

}  // namespace

TEST_F(SourceHeights, DeclaredNodataIsVoid) {
  constexpr double kLargest = std::numeric_limits<float>::max();
  for (const auto& [stored, declared] : {std::pair{kNan, kNan},
                                         {-32768, -32768},
                                         {-9999.9, -9999.9},
                                         {kLargest, 3.4e38},
                                         {-kLargest, -3.40282e38},
                                         {-kLargest, -1.79e308}}) {
    const Imported got({make("a.tif", {.values = {1, stored, 3, 4}, .nodata = declared})});
    EXPECT_THAT(got.heights, heights_are({1, kNan, 3, 4})) << declared;
    EXPECT_TRUE(got.report.warnings.empty()) << declared;
  }
}

TEST_F(SourceHeights, NodataThatTheTypeCannotHoldIsVoid) {
  const Path clamped =
      make("a.tif", {.values = {0, -32768, 3, 4}, .type = GDT_Int16, .nodata = -3.4e38});
  const Path wrapped =
      make("b.tif", {.values = {0, 55537, 3, 4}, .type = GDT_UInt16, .nodata = -9999});
  for (const Path& file : {clamped, wrapped})
    EXPECT_THAT(Imported({file}).heights, heights_are({0, kNan, 3, 4}));
}

TEST_F(SourceHeights, AMaskBandMarksVoids) {
  const Path file = make("a.tif", {.finish = [](GDALDataset& dataset, GDALRasterBand& band) {
                           std::array<std::uint8_t, 4> mask{255, 255, 0, 255};
                           dataset.CreateMaskBand(GMF_PER_DATASET);
                           ASSERT_EQ(band.GetMaskBand()->RasterIO(GF_Write, 0, 0, 2, 2, mask.data(),
                                                                  2, 2, GDT_Byte, 0, 0, nullptr),
                                     CE_None);
                         }});
  EXPECT_THAT(Imported({file}).heights, heights_are({1, 2, kNan, 4}));
}

TEST_F(SourceHeights, UndeclaredFillsBeyondEarthAreVoidAndCountedOnce) {
  MadeRaster raster{.width = 300, .height = 1, .values = std::vector<double>(300, 5)};
  raster.values[0] = -32767;
  raster.values[256] = 32767;  // on the border of two tiles
  raster.values[299] = 3.4e38;
  const Imported got({make("a.tif", raster)});
  EXPECT_EQ(std::ranges::count(got.heights, 5), 297);
  EXPECT_TRUE(std::isnan(got.at(0, 0)) && std::isnan(got.at(256, 0)) && std::isnan(got.at(299, 0)));
  EXPECT_THAT(got.report.warnings, Contains(HasSubstr("has 3 samples beyond")));
}

TEST_F(SourceHeights, AFillThatCouldBeADepthIsKeptUntilTold) {
  const Path file = make("a.tif", {.values = {1, -9999, 3, 4}});
  EXPECT_EQ(Imported({file}).at(1, 0), -9999);
  EXPECT_THAT(Imported({file}).report.warnings, Contains(HasSubstr("--nodata -9999")));
  const Imported told({file}, {.nodata = -9999});
  EXPECT_THAT(told.heights, heights_are({1, kNan, 3, 4}));
  EXPECT_TRUE(told.report.warnings.empty());
}

TEST_F(SourceHeights, TrenchesAndSummitsAreUnchanged) {
  const Imported got({make("a.tif", {.values = {-11'000, -0.25, 0, 9000}})});
  EXPECT_THAT(got.heights, heights_are({-11'000, -0.25, 0, 9000}));
}

TEST_F(SourceHeights, UnitsAreConvertedOnceAndNoted) {
  constexpr double kSurveyFoot = 1200.0 / 3937;
  for (const auto& [raster, metres] :
       {std::pair<MadeRaster, double>{{.finish = with_unit("Feet")}, 0.3048},
        {{.finish = with_unit("km")}, 1000},
        {{.finish = with_unit("US survey foot")}, kSurveyFoot},
        {{.crs = "EPSG:26910+6360"}, kSurveyFoot},
        {{.crs = "EPSG:26910+6360", .finish = with_unit("ft")}, kSurveyFoot}}) {
    const Imported got({make("a.tif", raster)});
    EXPECT_NEAR(got.at(1, 1), 4 * metres, 1e-12);
    EXPECT_THAT(got.report.notices, Contains(HasSubstr("converted to metres")));
    EXPECT_EQ(Imported({folder / "a.tif"}, {.z_unit = height_unit_named("m")}).at(1, 1), 4);
  }
}

TEST_F(SourceHeights, ScaleAndOffsetComeBeforeTheUnit) {
  const Imported got(
      {make("a.tif", {.type = GDT_Int16, .finish = [](GDALDataset&, GDALRasterBand& band) {
                        band.SetScale(0.1F);
                        band.SetOffset(100);
                        band.SetUnitType("ft");
                      }})});
  EXPECT_NEAR(got.at(1, 1), 100.4 * 0.3048, 1e-12);
}

TEST_F(SourceHeights, DepthsBecomeHeights) {
  EXPECT_EQ(Imported({make("a.tif", {.crs = "EPSG:32633+5715"})}).at(1, 1), -4);
}

TEST_F(SourceHeights, SignedBytesKeepTheirSign) {
  const Path file =
      make("a.tif", {.values = {1, 255}, .type = GDT_Byte, .options = {"PIXELTYPE=SIGNEDBYTE"}});
  EXPECT_EQ(Imported({file}).at(1, 0), -1);
}

TEST_F(SourceHeights, DoubtfulUnitsNameTheFlag) {
  const Path feet = make("a.tif", {.crs = "EPSG:2227", .transform = {6e6, 3, 0, 2e6, 0, -3}});
  EXPECT_THAT(Imported({feet}).report.warnings, Contains(HasSubstr("--z-unit")));
  EXPECT_TRUE(Imported({feet}, {.z_unit = HeightUnit::kFoot}).report.warnings.empty());
  EXPECT_TRUE(refused({make("b.tif", {.finish = with_unit("kelvin")})}, "--z-unit"));
  EXPECT_TRUE(
      refused({make("c.tif", {.crs = "EPSG:26910+6360", .finish = with_unit("m")})}, "--z-unit"));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "us-ft", [] { height_unit_named("yd"); }));
}

TEST_F(SourceHeights, AreConvertedToTheTargetsDatum) {
  const MadeRaster gulf{.crs = "EPSG:4326+5773", .transform = {-0.05, 0.1, 0, 0.05, 0, -0.1}};
  DatasetInfo target = Imported({make("a.tif", gulf)}).as_dataset();
  EXPECT_EQ(target.vertical_datum, "EGM96");
  target.vertical_datum = "ellipsoid";
  const Imported got({folder / "a.tif"}, {}, target);
  EXPECT_NEAR(got.at(0, 0), 1 + 17.16, 0.01);
  EXPECT_THAT(got.report.notices, Contains(HasSubstr("converted to ellipsoid")));
  EXPECT_EQ(Imported({folder / "a.tif"}, {.vertical_datum = "WGS84"}, target).at(0, 0), 1);
}

TEST_F(SourceHeights, OnDatumsWithoutAGridBetweenThemAreRefused) {
  const Paths files{make("a.tif", {.crs = "EPSG:32633+5773"}),
                    make("b.tif", {.crs = "EPSG:32633+3855"})};
  EXPECT_TRUE(refused(files, "--vertical-datum"));
  EXPECT_EQ(Imported(files, {.vertical_datum = "egm2008"}).mosaic.vertical_datum(), "EGM2008");
}

}  // namespace terrace
