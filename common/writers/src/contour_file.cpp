#include "terrace/writers/contour_file.hpp"

#include "curve_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/writers/contour_lines.hpp"
#include "vector_file.hpp"

namespace terrace::inline writers {

WrittenFeatures write_contours(const std::filesystem::path& path, const OutputFormat& format,
                               const HeightField& field, double interval,
                               const RasterFacts& facts) {
  const auto destination = Destination::for_path(path);
  VectorFile file(format.contour_driver, field.geometry.crs);
  OGRLayer& layer = file.add_layer("contours", wkbLineString25D, {{"height", OFTReal}},
                                   "Heights are in " + facts.unit + ". " + facts.bound);
  const int height_field = layer.GetLayerDefn()->GetFieldIndex("height");
  WrittenFeatures written;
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
    ++written.count;
  });
  file.finish(*destination);
  written.bytes = destination->finish();
  return written;
}

}  // namespace terrace::inline writers
