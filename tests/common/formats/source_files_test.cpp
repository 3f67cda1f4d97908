#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "made_files.hpp"

namespace terrace {

using SourceFiles = WithFiles;

namespace {

std::string vrt_of(const std::string& source) {
  return "<VRTDataset rasterXSize='2' rasterYSize='2'><SRS>EPSG:32633</SRS>"
         "<GeoTransform>500000,10,0,4000000,0,-10</GeoTransform>"
         "<VRTRasterBand dataType='Float32' band='1'><SimpleSource><SourceFilename>" +
         source + "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>";
}

}  // namespace

TEST_F(SourceFiles, ArchivesFoldersAndVrtsAreRead) {
  const Path tif = make("in/DEM.TIF", {});
  write("in/readme.txt", "Surveyed 2020\n");
  make("in/preview.png", {.type = GDT_Byte, .bands = 3, .driver = "PNG"});
  const Path bil = make("a.bil", {.driver = "EHdr"});
  const Path zip = pack(
      "b.ZIP", {{"x/A.BIL", bil}, {"x/A.HDR", folder / "a.hdr"}, {"x/A.PRJ", folder / "a.prj"}});
  const std::vector<Paths> forms{{tif},
                                 {folder / "in"},
                                 {zip},
                                 {pack("c.tif.gz", {{"", tif}})},
                                 {write("d.vrt", vrt_of(tif))},
                                 {bil, folder / "a.hdr"}};
  const auto before = names_in_folder();
  for (const Paths& files : forms)
    EXPECT_THAT(Imported(files).heights, heights_are({1, 2, 3, 4})) << files[0];
  EXPECT_EQ(names_in_folder(), before);
}

TEST_F(SourceFiles, AnUnclearBandIsAskedFor) {
  const Path file = make("a.tif", {.bands = 2});
  EXPECT_TRUE(refused({file}, "--band"));
  EXPECT_TRUE(refused({file}, "no band 3", {.band = 3}));
  EXPECT_EQ(Imported({file}, {.band = 2}).at(1, 1), 8);
  const Path named =
      make("b.tif", {.bands = 3, .finish = [](GDALDataset& dataset, GDALRasterBand&) {
                       dataset.GetRasterBand(3)->SetDescription("Elevation");
                     }});
  EXPECT_EQ(Imported({named}).at(1, 1), 12);
}

TEST_F(SourceFiles, WhatIsNoDemIsRefusedAsWhatItIs) {
  EXPECT_TRUE(
      refused({make("a.tif", {.type = GDT_Byte, .bands = 3, .options = {"PHOTOMETRIC=RGB"}})},
              "colour picture"));
  EXPECT_TRUE(refused({write("b.laz", "LASF")}, "scattered points"));
  EXPECT_TRUE(refused({write("c.tif", "")}, "empty"));
  EXPECT_TRUE(refused({write("d.flt", "1234")}, ".hdr"));
  EXPECT_TRUE(refused({write("e.prj", "GEOGCS[a,1,2,3]")}, "name the raster beside it"));
  std::filesystem::create_directory(folder / "none");
  EXPECT_TRUE(refused({folder / "none"}, "no raster"));
  EXPECT_TRUE(testing::fails_with(Fault::kNotFound, "does not exist",
                                  [&] { return Imported({folder / "line\nbreak.tif"}); }));
}

TEST_F(SourceFiles, OnePixelOneRowAndAllVoidAreRead) {
  EXPECT_THAT(Imported({make("a.tif", {.width = 1, .height = 1})}).heights, heights_are({1}));
  EXPECT_THAT(Imported({make("b.tif", {.width = 4, .height = 1})}).heights,
              heights_are({1, 2, 3, 4}));
  EXPECT_THAT(Imported({make("c.tif", {.width = 1, .height = 1, .nodata = 1})}).heights,
              heights_are({kNan}));
}

TEST_F(SourceFiles, CutShortAreRefusedWithoutPrinting) {
  MadeRaster raster{.width = 90, .height = 90};
  raster.shaped([](MapPoint at) { return std::sin(at.x * at.y); });
  Paths files;
  for (const auto& [name, driver, option] : {std::tuple{"a.tif", "GTiff", "COMPRESS=NONE"},
                                             {"b.tif", "COG", "COMPRESS=DEFLATE"},
                                             {"c.bil", "ENVI", "SUFFIX=ADD"},
                                             {"d.flt", "EHdr", "NBITS=32"},
                                             {"e.nc", "netCDF", "FORMAT=NC"},
                                             {"f.nc", "netCDF", "FORMAT=NC4"},
                                             {"g.asc", "AAIGrid", "DECIMAL_PRECISION=2"}}) {
    raster.driver = driver;
    raster.options = {option};
    files.push_back(make(name, raster));
  }
  files.push_back(pack("h.zip", {{"a.tif", files[0]}}));
  files.push_back(pack("i.tif.gz", {{"", files[0]}}));
  ::testing::internal::CaptureStderr();
  for (const Path& file : files) {
    const Path cut = folder / ("cut" + file.filename().string());
    EXPECT_EQ(Imported({file}).extent.area(), 90 * 90) << file;
    // GDAL remembers archives by name.
    const bool archive = file.extension() == ".zip" || file.extension() == ".gz";
    if (archive) std::filesystem::copy(file, cut);
    std::filesystem::resize_file(archive ? cut : file, std::filesystem::file_size(file) - 40);
    EXPECT_TRUE(refused({archive ? cut : file}, "damaged")) << file;
  }
  EXPECT_TRUE(refused({write("j.vrt", vrt_of(files[2]))}, "damaged"));
  EXPECT_TRUE(refused({write("k.vrt", vrt_of(folder / "gone.tif"))}, "gone.tif"));
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

TEST_F(SourceFiles, AreNeverFollowedToTheNetwork) {
  const int listener = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  ASSERT_EQ(bind(listener, reinterpret_cast<sockaddr*>(&address), size), 0);
  ASSERT_EQ(listen(listener, 16), 0);
  ASSERT_EQ(getsockname(listener, reinterpret_cast<sockaddr*>(&address), &size), 0);
  const std::string url = "http://127.0.0.1:" + std::to_string(ntohs(address.sin_port)) + "/a";

  for (const std::string& source :
       {"/vsicurl/" + url, "/vsicurl?url=" + url, "/vsicurl_streaming/" + url,
        "/vsizip//vsicurl/" + url + ".zip/a.tif", url, "WMS:" + url, "NETCDF:\"" + url + "\":z"}) {
    EXPECT_TRUE(refused({write("a.vrt", vrt_of(source))}, "a.vrt")) << source;
  }
  EXPECT_TRUE(refused({make("b.tif", {})}, "--crs", {.crs = url}));
  EXPECT_TRUE(testing::fails_with(Fault::kNotFound, "this machine",
                                  [&] { return Imported({"/vsicurl/" + url}); }));
  EXPECT_EQ(accept(listener, nullptr, nullptr), -1);
  close(listener);
}

TEST(SampleFiles, AreImportedOrRefusedWithTheirCause) {
  const Path data = testing::shared_path("data");
  if (!std::filesystem::exists(data)) GTEST_SKIP() << "no sample data";
  const auto range_of = [](const Imported& got) {
    std::pair range{kNan, kNan};
    for (const double height : got.heights)
      range = {std::fmin(range.first, height), std::fmax(range.second, height)};
    return range;
  };
  for (const auto& [name, lowest, highest] :
       {std::tuple{"dem/N42E001.hgt", 349.0, 3100.0},
        {"dem/bigtujunga_30m_utm.tif", 315, 2295},
        {"dem/eno_river_ned_10m_geographic.tif", 177.972, 241.217},
        {"dem/gabilan_lidar_1m.bil", 187.9, 307.28},
        {"dem/himalaya_mandakini_90m.bil", 644, 6741},
        {"dem/mt_hood_30m_utm.tif", 553, 3421},
        {"dem/netherlands_rhine_30sec.nc", -6, 817},
        {"dem/nrw_ruhr_lidar_dsm_1m.tif", 87.29, 167.74},
        {"formats/S29W072.hgt.zip", -5, 1899},
        {"formats/bag_southern_hemisphere.bag", -4183.629, -3225.979},
        {"formats/dted0_n43_w080.dt0", 75, 460},
        {"formats/erdas_unit_feet.img", 2.743, 77.724},
        {"formats/greenriver_stateplane_ftus.tif", 1307.215, 1327.253},
        {"formats/gtiff_1pixel_vertical_feet.tif", 32.614, 32.614},
        {"formats/gtiff_global_overhanging_poles.tif", -9200, 5855},
        {"formats/gtiff_nan_compound_crs_3band.tif", -19.24, -0.26},
        {"formats/gtiff_pixelispoint_undeclared_nodata.tif", 1289, 1880},
        {"formats/gtiff_rotated.tif", 74, 255},
        {"formats/mt_hood.bt", 1329, 3421},
        {"formats/netcdf_0_360_antimeridian_km.nc", -7438, 2804},
        {"formats/usgs_st_helens_30m.dem", 682, 2543}}) {
    const Imported got({data / name});
    EXPECT_NEAR(range_of(got).first, lowest, 1e-3) << name;
    EXPECT_NEAR(range_of(got).second, highest, 1e-3) << name;
    EXPECT_FALSE(got.report.sources[0].resampling_error) << name;
  }
  for (const auto& [name, highest] : {std::pair{"ascii_decimal_comma.asc", 3450.0},
                                      {"gridfloat_msbfirst.flt", 71.34},
                                      {"surfer6_ascii.grd", 255}}) {
    EXPECT_TRUE(refused({data / "formats" / name}, "--crs"));
    EXPECT_NEAR(range_of(Imported({data / "formats" / name}, {.crs = "EPSG:3857"})).second, highest,
                1e-3);
  }
  EXPECT_TRUE(
      std::isnan(range_of(Imported({data / "formats/gtiff_all_nodata_south_up.tif"})).first));
  const Imported pair({data / "dem/N41E001.hgt", data / "dem/N42E001.hgt"});
  EXPECT_EQ(pair.extent, (Window{0, 0, 1201, 2401}));
  EXPECT_TRUE(pair.report.warnings.empty());
}

}  // namespace terrace
