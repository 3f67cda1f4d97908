#include "terrace/writers/raster_file.hpp"

#include <cpl_string.h>
#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/gdal/source_crs.hpp"

namespace terrace::inline writers {
namespace {

void write_raster_as(const OutputFormat& format, const Destination& destination,
                     const HeightField& field, const RasterFacts& facts) {
  if (field.window.empty()) {
    throw Error(Fault::kBadRequest, "the region has no samples; choose one within the data");
  }
  if (field.window.area() >= limits::kMaxRasterSamples) {
    throw Error(Fault::kTooLarge, "a raster file holds under " +
                                      std::to_string(limits::kMaxRasterSamples) +
                                      " samples; ask for a smaller region");
  }
  if (!format.has<RasterWriter>()) {
    throw Error(Fault::kBadRequest, "a raster cannot be saved as a mesh; choose " +
                                        list_extensions(".", &OutputFormat::has<RasterWriter>));
  }
  std::get<RasterWriter>(format.writer)(destination, field, facts);
}

}  // namespace

void write_raster(const std::filesystem::path& path, const HeightField& field,
                  const RasterFacts& facts) {
  const OutputFormat& format = format_of(path);
  Destination destination(path);
  write_raster_as(format, destination, field, facts);
  if (format.needs_prj) {
    const OGRSpatialReference crs = parse_crs(field.geometry.crs);
    const std::string esri = wkt_of(crs, "WKT1_ESRI");
    replace_file(std::filesystem::path(path).replace_extension(".prj"),
                 as_bytes(esri.empty() ? wkt_of(crs) : esri));
  }
  if (format.extension == "png")
    write_position_files(path, field.geometry.counted_from({field.window.x0, field.window.y0}));
  destination.commit();
}

void write_position_files(const std::filesystem::path& path, const GridGeometry& grid) {
  const GdalScope gdal;
  std::string lines;
  for (const MapPoint pair : {grid.column, grid.row, grid.origin})
    lines += decimal(pair.x) + "\n" + decimal(pair.y) + "\n";
  replace_file(std::filesystem::path(path).replace_extension(".pgw"), as_bytes(lines));
  const GdalText wkt(CPLEscapeString(wkt_of(parse_crs(grid.crs)).c_str(), -1, CPLES_XML));
  replace_file(path.string() + ".aux.xml",
               as_bytes("<PAMDataset><SRS>" + std::string(wkt.get()) + "</SRS></PAMDataset>\n"));
}

std::array<double, 6> geotransform_of(const HeightField& field) {
  const GridGeometry grid = field.geometry.counted_from({field.window.x0, field.window.y0});
  const MapPoint corner = grid.to_map({-0.5, -0.5});
  return {corner.x, grid.column.x, grid.row.x, corner.y, grid.column.y, grid.row.y};
}

Bytes raster_bytes(const OutputFormat& format, const HeightField& field, const RasterFacts& facts) {
  const Destination destination;
  write_raster_as(format, destination, field, facts);
  return destination.bytes();
}

}  // namespace terrace::inline writers
