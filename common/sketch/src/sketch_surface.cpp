#include "terrace/sketch/sketch_surface.hpp"

#include <cmath>

#include "terrace/sketch/triangle_rows.hpp"

namespace terrace {
namespace {

// Calls visit(index in `nodes`, metres) for each node under the mesh; twice, on a shared side.
template <class Visit>
void visit_surface(const Mesh& mesh, const Window& nodes, int level, Visit visit) {
  const auto spacing = static_cast<double>(std::int64_t{1} << level);
  for (const auto& corners : mesh.triangles) {
    const TriangleRows triangle(mesh, corners);
    triangle.visit(nodes, level, [&](std::int64_t y, std::int64_t x0, std::int64_t x1) {
      const double first = triangle.metres_at({x0 << level, y << level});
      const double rise = triangle.rise_x() * spacing;
      const std::int64_t start = nodes.offset_of({x0, y});
      for (std::int64_t i = 0; i < x1 - x0; ++i)
        visit(start + i, first + static_cast<double>(i) * rise);
    });
  }
}

// From a height to the ground's triangles, at a place counted in nodes. A cell may be cut either
// way, so this takes the further; 0 in a cell that holds no ground.
double distance_in_cell(const Relief& relief, double x, double y, double ticks) {
  double worst = 0;
  // A place on a side belongs to the cells on both hands.
  constexpr double kHair = 1e-7;
  for (auto top = static_cast<int>(y - kHair); top <= static_cast<int>(y + kHair); ++top) {
    for (auto left = static_cast<int>(x - kHair); left <= static_cast<int>(x + kHair); ++left) {
      if (!relief.has(left, top) || !relief.has(left + 1, top) || !relief.has(left, top + 1) ||
          !relief.has(left + 1, top + 1)) {
        continue;
      }
      const Ticks* above = &relief.heights[relief.node_at(left, top)];
      const Ticks* below = above + relief.width;
      const double u = x - left;
      const double v = y - top;
      const double plane = above[0] + u * (above[1] - above[0]) + v * (below[0] - above[0]);
      const double twist = 1.0 * (below[1] - below[0]) - (above[1] - above[0]);
      worst = std::max({worst, std::abs(plane + twist * std::min(u, v) - ticks),
                        std::abs(plane + twist * std::max(u + v - 1, 0.0) - ticks)});
    }
  }
  return worst;
}

// Two surfaces of triangles are furthest apart at a vertex of either, or where their sides cross.
// This looks along one side of the sketch's.
double distance_along(const SketchSource& source, const MeshVertex& from, const MeshVertex& to) {
  const Window nodes = source.frame.nodes();
  const auto in_nodes = [&](std::int64_t sample, std::int64_t first) {
    return std::ldexp(static_cast<double>(sample), -source.frame.level) -
           static_cast<double>(first);
  };
  const double x = in_nodes(from.position.x, nodes.x0);
  const double y = in_nodes(from.position.y, nodes.y0);
  const double run_x = in_nodes(to.position.x, nodes.x0) - x;
  const double run_y = in_nodes(to.position.y, nodes.y0) - y;
  const auto at = [&](double share) {
    const double metres = from.height.value + share * (to.height.value - from.height.value);
    return distance_in_cell(source.relief, x + share * run_x, y + share * run_y,
                            metres * kTicksPerMetre);
  };
  double worst = std::max(at(0), at(1));
  for (const auto& [start, run] :
       {std::pair{x, run_x}, {y, run_y}, {x + y, run_x + run_y}, {x - y, run_x - run_y}}) {
    const double end = std::max(start, start + run);
    for (auto line = static_cast<int>(std::floor(std::min(start, start + run))) + 1; line < end;
         ++line) {
      worst = std::max(worst, at((line - start) / run));
    }
  }
  return worst;
}

double distance_between_nodes(const Mesh& mesh, const SketchSource& source) {
  const Window& window = source.frame.window;
  double worst = 0;
  for (const auto& corners : mesh.triangles) {
    for (int side = 0; side < 3; ++side) {
      const MeshVertex& from = mesh.vertices[corners[side]];
      const MeshVertex& to = mesh.vertices[corners[(side + 1) % 3]];
      const auto [x, y] = from.position;
      const bool on_border =
          x == window.x0 || y == window.y0 || x == window.x1 - 1 || y == window.y1 - 1;
      // An inner side comes once each way.
      if (on_border || from.position < to.position)
        worst = std::max(worst, distance_along(source, from, to));
    }
  }
  return worst;
}

}  // namespace

void draw_surface(const Mesh& mesh, const Window& nodes, int level, std::span<double> metres) {
  visit_surface(mesh, nodes, level, [&](std::int64_t index, double height) {
    metres[index] = to_metres(std::rint(height * kTicksPerMetre)).value;
  });
}

SurfaceError measure_surface(const Mesh& mesh, const SketchSource& source) {
  const Relief& relief = source.relief;
  SurfaceError error{std::vector<float>(relief.size())};
  double worst = 0;
  visit_surface(
      mesh, source.frame.nodes(), source.frame.level, [&](std::int64_t node, double metres) {
        const double excess = (metres * kTicksPerMetre - relief.heights[node]) * relief.valid[node];
        error.excess[node] = static_cast<float>(excess);
        worst = std::max(worst, std::abs(excess));
      });
  error.worst = worst;
  if (source.frame.level > 0) worst = std::max(worst, distance_between_nodes(mesh, source));
  // A raster is rounded to ticks. Less than this is what floating point makes of an exact fit.
  constexpr double kNoise = 1e-4;
  error.bound = round_error_up((worst < kNoise ? 0 : worst + 0.5) + source.base_error);
  return error;
}

}  // namespace terrace
