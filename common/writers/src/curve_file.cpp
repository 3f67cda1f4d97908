#include "curve_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace {
namespace {

void write_curves_as(FileKind kind, const Destination& destination, std::span<const Curve> curves,
                     const GridGeometry& geometry) {
  if (!is_curves(kind)) {
    throw Error(Fault::kBadRequest, "curves cannot be saved in that format; choose " +
                                        list_extensions(".", &OutputFormat::has<CurveWriter>));
  }
  std::get<CurveWriter>(format_of(kind).writer)(destination, curves, geometry);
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
