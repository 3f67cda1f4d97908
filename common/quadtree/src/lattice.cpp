#include "terrace/quadtree/lattice.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {

Facet Lattice::facet_at(double x, double y) const {
  const SamplePos first = key.position(0, 0);
  const double per_sample = 1 / static_cast<double>(key.spacing());
  double u = (x - static_cast<double>(first.x)) * per_sample;
  double v = (y - static_cast<double>(first.y)) * per_sample;
  const int column = std::clamp(static_cast<int>(u), 0, kTileCells - 1);
  const int row = std::clamp(static_cast<int>(v), 0, kTileCells - 1);
  u -= column;
  v -= row;
  const double* top = &heights[vertex_index(column, row)];
  const Facet facet = facet_in_cell(top, top + kTileSide, has_main_diagonal(column, row), u, v);
  return {facet.height, facet.rise_x * per_sample, facet.rise_y * per_sample};
}

Lattice lattice_of(const Patch& patch) {
  Lattice lattice{patch.key, std::vector<double>(kTileVertices, NAN)};
  auto& heights = lattice.heights;
  for (const PatchVertex& vertex : patch.vertices) {
    heights[vertex_index(vertex.x, vertex.y)] = vertex.height;
  }
  const bool flipped = is_flipped(patch.key);
  for_each_vertex_top_down([&](Vertex v) {
    const auto [a, b] = diamond_of(v, flipped).ends;
    const double middle = (heights[vertex_index(a)] + heights[vertex_index(b)]) / 2;
    double& height = heights[vertex_index(v)];
    height = std::isnan(height) ? middle : height;
  });
  return lattice;
}

}  // namespace terrace
