#include "terrace/quadtree/nearest_vertex.hpp"

#include <algorithm>

namespace terrace {

// Danielsson's sweeps: each vertex adopts the nearest known vertex of a neighbour.
std::vector<Vertex> nearest_known(std::span<const std::uint8_t> known) {
  constexpr Vertex kFar{-4 * kTileSide, -4 * kTileSide};
  std::vector<Vertex> nearest(kTileVertices, kFar);
  for (int i = 0; i < kTileVertices; ++i) {
    if (known[i] != 0) nearest[i] = {i % kTileSide, i / kTileSide};
  }
  const auto adopt = [&](Vertex v, Vertex offered) {
    Vertex& own = nearest[vertex_index(v)];
    if (squared_distance(v, offered) < squared_distance(v, own)) own = offered;
    return own;
  };
  for (const int down : {1, -1}) {
    for (int row = 0; row < kTileSide; ++row) {
      const int y = down > 0 ? row : kTileCells - row;
      const auto sources = known.subspan(vertex_index(0, y), kTileSide);
      const auto first = static_cast<int>(std::ranges::find(sources, 0) - sources.begin());
      if (first == kTileSide) continue;
      for (int x = first; x < kTileSide && row > 0; ++x)
        adopt({x, y}, nearest[vertex_index(x, y - down)]);
      Vertex carried = nearest[vertex_index(std::max(first - 1, 0), y)];
      for (int x = first; x < kTileSide; ++x) carried = adopt({x, y}, carried);
      for (int x = kTileCells - 1; x >= first; --x) carried = adopt({x, y}, carried);
    }
  }
  return nearest;
}

}  // namespace terrace
