#include "terrace/writers/raster_file.hpp"

#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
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
    Destination side(std::filesystem::path(path).replace_extension(".prj"));
    const OGRSpatialReference crs = parse_crs(field.geometry.crs);
    const std::string esri = wkt_of(crs, "WKT1_ESRI");
    OutputStream out(side);
    out.text(esri.empty() ? wkt_of(crs) : esri);
    out.close();
    side.commit();
  }
  destination.commit();
}

Bytes raster_bytes(const OutputFormat& format, const HeightField& field, const RasterFacts& facts) {
  const Destination destination;
  write_raster_as(format, destination, field, facts);
  return destination.bytes();
}

}  // namespace terrace::inline writers
