#include "source_opening.hpp"

#include "band_choice.hpp"
#include "lined_dem.hpp"
#include "quality_layers.hpp"
#include "source_listing.hpp"
#include "terrace/files/spelling.hpp"
#include "text_grid.hpp"

namespace terrace::inline rasters {
namespace {

std::string content_extension(const SourceFile& file) {
  const std::string extension = extension_of(file.name);
  return extension == ".gz" ? extension_of(file.name.substr(0, file.name.size() - 3)) : extension;
}

std::optional<StoredRaster> read_text_grid(const SourceFile& file, std::optional<int> band,
                                           SpillFile& spill) {
  std::optional<StoredRaster> raster = read_ascii_grid(file, spill);
  // Any table of numbers could pass for points, so one that was only found must be named as such.
  if (!raster &&
      (file.named || is_one_of(content_extension(file), {".xyz", ".csv", ".txt", ".asc"}))) {
    raster = read_xyz_grid(file, spill);
  }
  if (!raster) return raster;
  if (band && *band != 1) file.refuse("has one band; leave out --band");
  raster->geometry.crs = crs_beside(file);
  return raster;
}

[[noreturn]] void refuse_unread(const SourceFile& file, const GdalScope& gdal) {
  const std::string extension = content_extension(file);
  if (is_one_of(extension, {".las", ".laz", ".e57"})) {
    file.refuse("holds scattered points, not a grid; grid them first, as PDAL does");
  }
  if (is_one_of(extension, {".shp", ".geojson", ".gpx", ".kml", ".dxf", ".obj", ".ply", ".glb"})) {
    file.refuse("holds points, lines or a mesh, not a grid; grid them first, as gdal_grid does");
  }
  if (is_one_of(extension, {".bil", ".flt", ".bsq", ".bip"}) && !gdal.failed()) {
    file.refuse("has no header that can be read; put its .hdr beside it");
  }
  if (extension == ".hgt") {
    file.refuse(
        "is cut short or renamed; an SRTM tile needs its full size and a name like N44W072.hgt");
  }
  if (is_one_of(extension, {".xyz", ".csv", ".tsv"})) {
    file.refuse("has no row of x, y and z; write three plain numbers on each, without grouping");
  }
  if (gdal.failed()) file.refuse_as_damaged(gdal.detail());
  file.refuse("is empty, damaged or no raster; give a DEM, such as a GeoTIFF or an ASCII grid");
}

std::optional<StoredRaster> read_stored(SourceFile file, std::optional<int> band,
                                        RasterShelf& shelf) {
  const GdalScope gdal;
  const std::string extension = content_extension(file);
  const bool raster_by_name =
      is_one_of(extension, {".asc", ".bag", ".bil", ".bt", ".dem", ".dt0", ".dt1", ".dt2", ".flt",
                            ".grd", ".hgt", ".img", ".nc", ".tif", ".tiff", ".vrt", ".xyz"});
  // Under a name that ends in .gz, NetCDF-4 would be taken for plain HDF5, which has no position.
  if (extension == ".nc" && file.path.starts_with("/vsigzip/"))
    file.path = "NETCDF:\"" + file.path + '"';
  if (auto raster = read_lined_dem(file, band, shelf)) return raster;
  if (const GdalDataset dataset = open_raster(file.path)) {
    if (gdal.failed_to_read()) file.refuse_as_damaged(gdal.detail());
    std::array<double, 6> transform{};
    const bool preview =
        is_picture(*dataset) ||
        (!raster_by_name && dataset->GetGeoTransform(transform.data()) != CE_None) ||
        is_one_of(extension, {".jpg", ".jpeg", ".gif", ".pdf"});
    if (preview && !file.named) return std::nullopt;
    StoredRaster raster = describe_raster(*dataset, file, band, shelf);
    if (raster.gdal_warnings) raster.gdal_warnings->add(gdal.warnings());
    return raster;
  }
  if (is_side_file(file.name)) file.refuse("only describes a raster; name the raster beside it");
  if (auto raster = read_text_grid(file, band, shelf.spill)) return raster;
  if (file.named || raster_by_name) refuse_unread(file, gdal);
  return std::nullopt;
}

}  // namespace

std::deque<Source> open_sources(const std::vector<std::filesystem::path>& paths,
                                const SourceOptions& options, CrsCatalogue& catalogue,
                                RasterShelf& shelf, ImportReport& notes) {
  if (paths.empty()) throw Error(Fault::kBadRequest, "there is nothing to import; name a file");
  std::deque<Source> sources;
  std::vector<SourceFile> files = list_source_files(paths);
  leave_out_quality_layers(files, notes);
  for (SourceFile& file : files) {
    if (auto raster = read_stored(file, options.band, shelf)) {
      sources.emplace_back(std::move(file), *std::move(raster), options, catalogue, notes);
    } else {
      notes.notices.push_back(in_quotes(file.name) + " holds no heights, and is left out");
    }
  }
  if (sources.empty()) {
    SourceFile{paths.front()}.refuse("holds no raster of heights; name the DEM itself");
  }
  refuse_unlike_layers(sources);
  return sources;
}

}  // namespace terrace::inline rasters
