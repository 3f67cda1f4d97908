#include <ogrsf_frmts.h>

#include <cerrno>

#include "curve_writers.hpp"
#include "terrace/gdal/source_crs.hpp"

namespace terrace::inline writers {

// SQLite keeps files of its own beside a database, so this one is made in memory and then copied.
void write_geopackage_curves(const Destination& destination, std::span<const Curve> curves,
                             const GridGeometry& geometry) {
  const Destination scratch;
  const auto check = [&](bool done) {
    if (!done) scratch.fail(EIO);
  };
  OGRSpatialReference crs = parse_crs(geometry.crs);
  GdalDataset file(GetGDALDriverManager()->GetDriverByName("GPKG")->Create(
      scratch.path().c_str(), 0, 0, 0, GDT_Unknown, nullptr));
  check(file != nullptr && file->StartTransaction() == OGRERR_NONE);
  const auto add_layer = [&](const char* name, OGRwkbGeometryType type) {
    OGRLayer* layer = file->CreateLayer(name, &crs, type);
    check(layer != nullptr);
    for (const auto& [field, field_type] :
         {std::pair{"kind", OFTString}, {"height", OFTReal}, {"fall", OFTReal}}) {
      OGRFieldDefn definition(field, field_type);
      check(layer->CreateField(&definition) == OGRERR_NONE);
    }
    return layer;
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
    check(layer.CreateFeature(&feature) == OGRERR_NONE);
  }
  check(file->CommitTransaction() == OGRERR_NONE);
  file.reset();

  OutputStream out(destination);
  out.text(as_text(scratch.bytes()));
  out.close();
}

}  // namespace terrace::inline writers
