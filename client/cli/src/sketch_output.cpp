#include "sketch_output.hpp"

#include "terrace/cartography/sketch_map.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/fill/surface_raster.hpp"
#include "terrace/terrain/sketched_region.hpp"
#include "terrace/writers/curve_file.hpp"

namespace terrace::inline client_cli {

bool shows_curves(const std::filesystem::path& path) {
  return format_of(path).is_curves() || format_of(path).extension == "png";
}

std::size_t write_sketch(const std::filesystem::path& path, const Terrain& terrain,
                         const GridGeometry& grid, Metres error) {
  const SketchedRegion sketch = sketch_of(terrain);
  const std::vector<Curve> features = sketch.features();
  if (format_of(path).is_curves()) {
    write_curves(path, features, grid);
  } else {
    const auto read = [&](const Window& nodes, int level, std::span<double> metres) {
      draw_ground(fill_surface(sketch.curves), sketch.is_ground, nodes, level, metres);
    };
    write_sketch_map(path, {grid, terrain.region().frame(), features, error, read});
  }
  return features.size();
}

Mesh filled_mesh(const Terrain& terrain) {
  const SketchedRegion sketch = sketch_of(terrain);
  return cut_to_ground(fill_surface(sketch.curves), sketch.is_ground);
}

HeightField filled_raster(const Terrain& terrain) {
  const SketchedRegion sketch = sketch_of(terrain);
  return {terrain.dataset().geometry, terrain.region().frame(),
          [surface = fill_surface(sketch.curves), is_ground = sketch.is_ground](
              const Window& part, std::span<double> metres) {
            draw_ground(surface, is_ground, part, 0, metres);
          }};
}

}  // namespace terrace::inline client_cli
