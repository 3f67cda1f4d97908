#include "terrace/writers/contour_file.hpp"

#include "curve_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/writers/contour_lines.hpp"
#include "vector_file.hpp"

namespace terrace::inline writers {

WrittenContours write_contours(const std::filesystem::path& path, const OutputFormat& format,
                               const HeightField& field, double interval,
                               const RasterFacts& facts) {
  const auto destination =
      path.empty() ? std::make_unique<Destination>() : std::make_unique<Destination>(path);
  VectorFile file(format.contour_driver, field.geometry.crs);
  OGRLayer& layer = file.add_layer("contours", wkbLineString25D, {{"height", OFTReal}},
                                   "Heights are in " + facts.unit + ". " + facts.bound);
  const int height_field = layer.GetLayerDefn()->GetFieldIndex("height");
  WrittenContours written;
  trace_contours(field, interval, [&](double level, std::span<const GridPoint> points) {
    const double height = to_nearest_tick(level);
    OGRLineString line;
    for (const GridPoint point : points) {
      const MapPoint place = field.geometry.to_map(point);
      line.addPoint(place.x, place.y, height);
    }
    OGRFeature feature(layer.GetLayerDefn());
    if (height_field >= 0) feature.SetField(height_field, height);
    feature.SetGeometry(&line);
    file.add(layer, feature);
    ++written.lines;
  });
  file.finish(*destination);
  if (path.empty()) {
    written.bytes = destination->bytes();
  } else {
    destination->commit();
  }
  return written;
}

}  // namespace terrace::inline writers
