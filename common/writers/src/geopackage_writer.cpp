#include <ogrsf_frmts.h>

#include <cerrno>

#include "curve_writers.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "vector_file.hpp"

namespace terrace::inline writers {

void write_geopackage_curves(const Destination& destination, std::span<const Curve> curves,
                             const GridGeometry& geometry) {
  VectorFile file("GPKG", geometry.crs);
  const auto add_layer = [&](const char* name, OGRwkbGeometryType type) {
    return &file.add_layer(name, type,
                           {{"kind", OFTString}, {"height", OFTReal}, {"fall", OFTReal}});
  };
  OGRLayer* lines = add_layer("curves", wkbLineString25D);
  OGRLayer* points = add_layer("points", wkbPoint25D);
  for (const Curve& curve : curves) {
    OGRLayer& layer = is_point(curve.kind) ? *points : *lines;
    OGRFeature feature(layer.GetLayerDefn());
    const CurveFields fields = fields_of(curve);
    feature.SetField("kind", fields.kind);
    feature.SetField("height", fields.height);
    feature.SetField("fall", fields.fall);
    OGRLineString line;
    OGRPoint point;
    for (const MeshVertex& vertex : curve.vertices) {
      const MapPoint place = geometry.to_map(grid_point_of(vertex));
      point = {place.x, place.y, to_nearest_tick(vertex.height.value)};
      line.addPoint(&point);
    }
    feature.SetGeometry(is_point(curve.kind) ? static_cast<const OGRGeometry*>(&point) : &line);
    file.add(layer, feature);
  }
  file.finish(destination);
}

}  // namespace terrace::inline writers
