#include "curve_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace {
namespace {

void write_curves_as(FileKind kind, const Destination& destination, std::span<const Curve> curves,
                     const GridGeometry& geometry) {
  if (kind == FileKind::kGeoJson) return write_geojson_curves(destination, curves, geometry);
  if (kind == FileKind::kGeoPackage) return write_geopackage_curves(destination, curves, geometry);
  throw Error(Fault::kBadRequest,
              "curves cannot be saved in that format; choose .geojson or .gpkg");
}

}  // namespace

void write_curves(const std::filesystem::path& path, std::span<const Curve> curves,
                  const GridGeometry& geometry) {
  const FileKind kind = file_kind_of(path);
  Destination destination(path);
  write_curves_as(kind, destination, curves, geometry);
  destination.commit();
}

Bytes curve_bytes(FileKind kind, std::span<const Curve> curves, const GridGeometry& geometry) {
  const Destination destination;
  write_curves_as(kind, destination, curves, geometry);
  return destination.bytes();
}

}  // namespace terrace
