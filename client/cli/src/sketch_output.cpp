#include "sketch_output.hpp"

#include "terrace/cartography/sketch_map.hpp"
#include "terrace/fill/raster_sketch.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/fill/surface_raster.hpp"
#include "terrace/writers/curve_file.hpp"

namespace terrace::inline client_cli {

bool shows_curves(const std::filesystem::path& path) {
  return format_of(path).is_curves() || format_of(path).extension == "png";
}

BoundedSketch sketch_from_heights(const Terrain& terrain, const Quality& quality) {
  RasterSketch made = sketch_raster(terrain.raster(), terrain.max_error().value(), quality);
  return {{std::move(made.curves), std::move(made.is_ground)}, made.max_error};
}

std::size_t write_sketch(const std::filesystem::path& path, const BoundedSketch& sketch,
                         const GridGeometry& grid, const Window& frame) {
  const std::vector<Curve> features = sketch.region.features();
  if (format_of(path).is_curves()) {
    write_curves(path, features, grid);
  } else {
    const auto read = [&](const Window& nodes, int level, std::span<double> metres) {
      draw_ground(fill_surface(sketch.region.curves), sketch.region.is_ground, nodes, level,
                  metres);
    };
    write_sketch_map(path, {grid, frame, features, sketch.max_error, read});
  }
  return features.size();
}

Mesh filled_mesh(const SketchedRegion& sketch) {
  return cut_to_ground(fill_surface(sketch.curves), sketch.is_ground);
}

HeightField filled_raster(const SketchedRegion& sketch, const GridGeometry& grid,
                          const Window& frame) {
  return {grid, frame,
          [surface = fill_surface(sketch.curves), is_ground = sketch.is_ground](
              const Window& part, std::span<double> metres) {
            draw_ground(surface, is_ground, part, 0, metres);
          }};
}

}  // namespace terrace::inline client_cli
