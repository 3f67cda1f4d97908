#include "error_indicator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace::inline ingestion {
namespace {

// An integral becomes a height when it is spread over this many of the tile's cells. With fewer, a
// large triangle's passes the top of the ladder; with more, the largest error decides more often.
constexpr double kReferenceCells = 4;

// The sum of |error|^Power over the measured vertices of a diamond. Those on its rim count half.
template <int Power>
double integrate_diamond(const Leaf& leaf, Vertex v) {
  const MeshTile& tile = leaf.draft.tile;
  const auto [ends, parents] = diamond_of(v, is_flipped(tile.key));
  const auto height = [&](Vertex at) {
    return in_tile(at) ? 1.0 * tile.heights[vertex_index(at)] : 0;
  };
  const Vertex along{ends[1].x - v.x, ends[1].y - v.y};
  const int reach = along.x * along.x + along.y * along.y;
  const double middle = (height(ends[0]) + height(ends[1])) / 2;
  const double slope = (height(ends[1]) - middle) / reach;
  const std::array rises{(height(parents[0]) - middle) / reach,
                         (height(parents[1]) - middle) / reach};
  const int r = radius_of(v);
  double sum = 0;
  for (int y = std::max(0, v.y - r); y <= std::min(kTileCells, v.y + r); ++y) {
    const int half_width = along.x != 0 && along.y != 0 ? r : r - std::abs(y - v.y);
    for (int x = std::max(0, v.x - half_width); x <= std::min(kTileCells, v.x + half_width); ++x) {
      if (leaf.measured[vertex_index(x, y)] == 0) continue;
      // Towards the second end and the first parent, which are `reach` away.
      const int s = (x - v.x) * along.x + (y - v.y) * along.y;
      const int t = (x - v.x) * along.y - (y - v.y) * along.x;
      const double plane = middle + s * slope + std::abs(t) * rises[t < 0 ? 1 : 0];
      const double error = std::abs(tile.heights[vertex_index(x, y)] - plane);
      sum += (Power == 1 ? error : error * error) * (std::abs(s) + std::abs(t) == reach ? 0.5 : 1);
    }
  }
  // The triangle beyond the border is taken to be like this one; its own tile does the same.
  return in_tile(parents[0]) && in_tile(parents[1]) ? sum : 2 * sum;
}

double cell_area_at(const Leaf& leaf, Vertex v) {
  if (!leaf.ground.geographic) return 1;
  const double latitude = leaf.ground.to_map({1.0 * v.x, 1.0 * v.y}).y;
  return std::abs(std::cos(latitude * std::numbers::pi / 180));
}

}  // namespace

std::vector<double> indicate_errors(const Leaf& leaf, Indicator indicator,
                                    std::span<const Ticks> distances) {
  std::vector<double> indicated(distances.begin(), distances.end());
  if (indicator == Indicator::kMax) return indicated;
  for_each_vertex_top_down([&](Vertex v) {
    double& value = indicated[vertex_index(v)];
    // The finest diamonds are too small for their integral to pass their largest error.
    if (value == 0 || radius_of(v) == 1) return;
    const double share = cell_area_at(leaf, v) / kReferenceCells;
    value = std::max(value, indicator == Indicator::kL1
                                ? integrate_diamond<1>(leaf, v) * share
                                : std::sqrt(integrate_diamond<2>(leaf, v) * share));
  });
  return indicated;
}

}  // namespace terrace::inline ingestion
