#include "sketch_output.hpp"

#include "terrace/cartography/sketch_map.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/fill/raster_sketch.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/fill/surface_raster.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/terrain/sketched_region.hpp"
#include "terrace/writers/curve_file.hpp"
#include "terrace/writers/mesh_file.hpp"

namespace terrace::inline client_cli {

ProductFile write_sketched(const std::filesystem::path& path, const Request& request,
                           const Terrain& terrain, bool drawn_here) {
  const DatasetInfo& dataset = terrain.dataset();
  const OutputFormat& format = format_of(path);
  const Window frame = terrain.region().frame();
  const GridGeometry grid = at_longitudes_of(request.place, dataset.geometry, frame);
  ProductFile file{.max_error = terrain.max_error().value_or(to_metres(limits::kMaxError))};
  SketchedRegion sketch;
  if (drawn_here) {
    RasterSketch made = sketch_raster(terrain.raster(), file.max_error, request.quality);
    sketch = {std::move(made.curves), std::move(made.is_ground)};
    file.max_error = made.max_error;
  } else {
    sketch = sketch_of(terrain);
  }

  if (format.is_curves() || format.extension == "png") {
    const std::vector<Curve> features = sketch.features();
    const auto read = [&](const Window& nodes, int level, std::span<double> metres) {
      draw_ground(fill_surface(sketch.curves), sketch.is_ground, nodes, level, metres);
    };
    if (format.is_curves()) {
      write_curves(path, features, grid);
    } else {
      write_sketch_map(path, {grid, frame, features, file.max_error, read});
    }
    file.size = {{"features", features.size()}};
    file.size_text = std::to_string(features.size()) + " curves and points, whose surface is";
  } else if (format.is_mesh()) {
    const Mesh mesh = cut_to_ground(fill_surface(sketch.curves), sketch.is_ground);
    write_mesh(path, mesh, grid);
    file.size = {{"vertices", mesh.vertices.size()}, {"triangles", mesh.triangles.size()}};
    file.size_text = std::to_string(mesh.triangles.size()) + " triangles";
  } else {
    const Mesh surface = fill_surface(sketch.curves);
    const auto read = [&](const Window& part, std::span<double> metres) {
      draw_ground(surface, sketch.is_ground, part, 0, metres);
    };
    write_raster(path, {grid, frame, read},
                 {dataset.precision, dataset.vertical_datum, file.max_error, 1, dataset.revision});
    file.size = {{"width", frame.width()}, {"height", frame.height()}};
    file.size_text =
        std::to_string(frame.width()) + " x " + std::to_string(frame.height()) + " samples";
  }
  file.notes = caveats_of(
      request, terrain,
      {file.max_error, format.has<RasterWriter>(), format.in_crs_units && grid.geographic});
  return file;
}

}  // namespace terrace::inline client_cli
