#include "made_files.hpp"

#include <ogr_spatialref.h>

#include <fstream>

namespace terrace {

MadeRaster& MadeRaster::shaped(const std::function<double(MapPoint)>& surface) {
  values.clear();
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      MapPoint centre;
      GDALApplyGeoTransform(transform.data(), x + 0.5, y + 0.5, &centre.x, &centre.y);
      values.push_back(surface(centre));
    }
  }
  return *this;
}

Imported::Imported(const Paths& files, const SourceOptions& options,
                   const std::optional<DatasetInfo>& target)
    : mosaic(std::move(Mosaic::by_level(files, options, target).front())),
      extent(mosaic.extent()),
      heights(extent.area()),
      coarseness(extent.area()) {
  for (std::int64_t top = extent.y0; top < extent.y1; top += 256) {
    for (std::int64_t left = extent.x0; left < extent.x1; left += 256) {
      const Window tile = extent.clipped({left, top, left + 257, top + 257});
      std::vector<double> metres(tile.area());
      std::vector<std::uint8_t> coarse(tile.area());
      mosaic.read(tile, metres, coarse);
      for (std::int64_t y = top; y < tile.y1; ++y) {
        std::copy_n(&metres[tile.offset_of({left, y})], tile.width(),
                    &heights[extent.offset_of({left, y})]);
        std::copy_n(&coarse[tile.offset_of({left, y})], tile.width(),
                    &coarseness[extent.offset_of({left, y})]);
      }
    }
  }
  report = mosaic.report();
}

double Imported::at(MapPoint place) const {
  const GridPoint point = mosaic.geometry().to_grid(place);
  EXPECT_NEAR(point.x, std::round(point.x), 1e-6);
  EXPECT_NEAR(point.y, std::round(point.y), 1e-6);
  return at(std::llround(point.x), std::llround(point.y));
}

DatasetInfo Imported::as_dataset() const {
  return {
      .geometry = mosaic.geometry(), .extent = extent, .vertical_datum = mosaic.vertical_datum()};
}

Path WithFiles::make(const std::string& name, const MadeRaster& raster) {
  if (GDALGetDriverCount() == 0) GDALAllRegister();
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  GDALDriverManager& drivers = *GetGDALDriverManager();
  const GDALDatasetUniquePtr memory(drivers.GetDriverByName("MEM")->Create(
      "", raster.width, raster.height, raster.bands, raster.type, nullptr));
  std::array transform = raster.transform;
  memory->SetGeoTransform(transform.data());
  OGRSpatialReference crs;
  crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  if (!raster.crs.empty() && crs.SetFromUserInput(raster.crs.c_str()) == OGRERR_NONE)
    memory->SetSpatialRef(&crs);
  for (GDALRasterBand* band : memory->GetBands()) {
    std::vector<double> values = raster.values;
    values.resize(static_cast<std::size_t>(raster.width) * raster.height);
    for (double& value : values) value *= band->GetBand();
    EXPECT_EQ(band->RasterIO(GF_Write, 0, 0, raster.width, raster.height, values.data(),
                             raster.width, raster.height, GDT_Float64, 0, 0, nullptr),
              CE_None);
    if (raster.nodata) band->SetNoDataValue(*raster.nodata);
  }
  if (raster.finish) raster.finish(*memory, *memory->GetRasterBand(1));
  std::vector options = raster.options;
  options.push_back(nullptr);
  Path path = folder / name;
  std::filesystem::create_directories(path.parent_path());
  const GDALDatasetUniquePtr copy(
      drivers.GetDriverByName(raster.driver.c_str())
          ->CreateCopy(path.c_str(), memory.get(), FALSE, options.data(), nullptr, nullptr));
  EXPECT_NE(copy, nullptr) << CPLGetLastErrorMsg();
  return path;
}

Path WithFiles::write(const std::string& name, std::string_view bytes) {
  std::ofstream(folder / name, std::ios::binary) << bytes;
  return folder / name;
}

Path WithFiles::pack(const std::string& name,
                     const std::vector<std::pair<std::string, Path>>& members) {
  Path path = folder / name;
  for (const auto& [member, file] : members) {
    const std::string inside =
        name.ends_with(".gz") ? "/vsigzip/" + path.string() : "/vsizip/" + (path / member).string();
    EXPECT_EQ(CPLCopyFile(inside.c_str(), file.c_str()), 0);
  }
  return path;
}

std::vector<std::string> WithFiles::names_in_folder() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path()))
    names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

std::string bytes_of(const Path& path) {
  std::ifstream stream(path, std::ios::binary);
  return {std::istreambuf_iterator(stream), {}};
}

}  // namespace terrace
