#include "terrace/describe/dataset_json.hpp"

#include "terrace/core/tile_key.hpp"
#include "terrace/geodesy/place_resolution.hpp"

namespace terrace::inline descriptions {

std::string to_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json dataset_json(const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const Window& extent = dataset.extent;
  const MeshSettings& mesh = dataset.mesh;
  const DegreeBox box = grid.local() ? DegreeBox() : bounds_in_degrees(dataset);
  const MapPoint corner =
      grid.to_map({static_cast<double>(extent.x0) - 0.5, static_cast<double>(extent.y0) - 0.5});
  return {
      {"name", dataset.name},
      {"description", dataset.description},
      {"attribution", dataset.attribution},
      {"revision", dataset.revision},
      {"stamp", dataset.stamp},
      {"first_revision", dataset.first_kept()},
      {"width", extent.width()},
      {"height", extent.height()},
      {"bbox", grid.local() ? Json() : Json{box.west, box.south, box.east, box.north}},
      {"crs", grid.crs},
      {"geotransform", {corner.x, grid.column.x, grid.row.x, corner.y, grid.column.y, grid.row.y}},
      {"vertical_datum", dataset.vertical_datum.empty() ? Json() : Json(dataset.vertical_datum)},
      {"precision", to_metres(dataset.precision.ticks()).value},
      {"rounding_loss", to_metres(dataset.loss).value},
      {"min_height", to_metres(dataset.lowest).value},
      {"max_height", to_metres(dataset.highest).value},
      {"indicator", name_of(mesh.indicator)},
      {"focus_weight", mesh.focus_weight},
      {"coast_weight", mesh.coast_weight},
      {"keep_topography",
       mesh.kept_prominence ? Json(to_metres(*mesh.kept_prominence).value) : Json()},
      {"lossy", to_metres(mesh.lossy).value},
      {"first_sample", {extent.x0, extent.y0}},
      {"grid", dataset.global_grid ? "global" : "native"},
      {"finest_level", dataset.finest_level},
      {"coarsest_level", dataset.coarsest_level},
      {"top_level", top_level_of(extent)}};
}

Json catalogue_json(std::span<const DatasetInfo> datasets) {
  Json list = Json::array();
  for (const DatasetInfo& dataset : datasets) list.push_back(dataset_json(dataset));
  return {{"datasets", list}};
}

}  // namespace terrace::inline descriptions
