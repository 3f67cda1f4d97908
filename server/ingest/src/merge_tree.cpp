#include "merge_tree.hpp"

#include <algorithm>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace::inline ingestion {

MergeTree flood(std::span<const Ticks> heights, std::span<const int> order, Links links) {
  constexpr std::array<Vertex, 8> kAround{
      {{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};
  MergeTree tree{.basin_of = std::vector<int>(kTileVertices, -1)};
  std::vector<int> joined;  // a union-find forest of basins
  const auto lake_at = [&](Vertex v) {
    int basin = in_tile(v) ? tree.basin_of[vertex_index(v)] : -1;
    while (basin >= 0 && joined[basin] != basin) basin = joined[basin] = joined[joined[basin]];
    return basin;
  };
  for (const int index : order) {
    const Vertex v{index % kTileSide, index / kTileSide};
    const int edges = links == Links::kFinestMesh && has_main_diagonal(v.x, v.y) ? 8 : 4;
    int deepest = -1;
    for (const Vertex step : std::span(kAround).first(edges)) {
      int other = lake_at({v.x + step.x, v.y + step.y});
      if (other < 0 || other == deepest) continue;
      if (deepest < 0 || other < deepest) std::swap(other, deepest);
      if (other < 0) continue;
      Basin& spilt = tree.basins[other];
      spilt.pass = index;
      spilt.into = joined[other] = deepest;
      spilt.prominence = heights[index] - heights[spilt.pit];
      tree.basins[deepest].on_border |= spilt.on_border;
    }
    if (deepest < 0) {
      deepest = static_cast<int>(joined.size());
      joined.push_back(deepest);
      tree.basins.push_back({.pit = index});
    }
    tree.basin_of[index] = deepest;
    tree.basins[deepest].on_border |= v.x % kTileCells == 0 || v.y % kTileCells == 0;
  }
  return tree;
}

}  // namespace terrace::inline ingestion
