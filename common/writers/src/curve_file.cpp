#include "curve_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline writers {
namespace {

void write_curves_as(const OutputFormat& format, const Destination& destination,
                     std::span<const Curve> curves, const GridGeometry& geometry) {
  if (!format.is_curves()) {
    throw Error(Fault::kBadRequest, "curves cannot be saved in that format; choose " +
                                        list_extensions(".", &OutputFormat::has<CurveWriter>));
  }
  std::get<CurveWriter>(format.writer)(destination, curves, geometry);
}

}  // namespace

void write_curves(const std::filesystem::path& path, std::span<const Curve> curves,
                  const GridGeometry& geometry) {
  const OutputFormat& format = format_of(path);
  Destination destination(path);
  write_curves_as(format, destination, curves, geometry);
  destination.commit();
}

Bytes curve_bytes(const OutputFormat& format, std::span<const Curve> curves,
                  const GridGeometry& geometry) {
  const Destination destination;
  write_curves_as(format, destination, curves, geometry);
  return destination.bytes();
}

}  // namespace terrace::inline writers
