#include "terrace/fill/surface_raster.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/sketch/sketch_surface.hpp"

namespace terrace::inline filling {

void draw_ground(const Mesh& surface, const GroundTest& is_ground, const Window& nodes, int level,
                 std::span<double> metres) {
  std::ranges::fill(metres, NAN);
  draw_surface(surface, nodes, level, metres);
  // Most ground is solid, so one question settles a whole run.
  constexpr std::int64_t kRun = 32;
  for (std::int64_t y = nodes.y0; y < nodes.y1; ++y) {
    const auto is_solid = [&](std::int64_t first, std::int64_t last) {
      return is_ground({first << level, y << level, (last << level) + 1, (y << level) + 1});
    };
    for (std::int64_t first = nodes.x0; first < nodes.x1; first += kRun) {
      const std::int64_t last = std::min(first + kRun, nodes.x1) - 1;
      if (is_solid(first, last)) continue;
      for (std::int64_t x = first; x <= last; ++x) {
        if (!is_solid(x, x)) metres[nodes.offset_of({x, y})] = NAN;
      }
    }
  }
}

}  // namespace terrace::inline filling
