#include "void_fill.hpp"

#include <algorithm>

namespace terrace::inline ingestion {
namespace {

int squared_distance(Vertex a, Vertex b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

// Danielsson's sweeps: each vertex adopts the nearest known vertex of a neighbour.
std::vector<Vertex> nearest_known(const WorkingTile& draft) {
  constexpr Vertex kFar{-4 * kTileSide, -4 * kTileSide};
  std::vector<Vertex> nearest(kTileVertices, kFar);
  for (int i = 0; i < kTileVertices; ++i) {
    if (draft.known(i)) nearest[i] = {i % kTileSide, i / kTileSide};
  }
  const auto adopt = [&](Vertex v, Vertex offered) {
    Vertex& own = nearest[vertex_index(v)];
    if (squared_distance(v, offered) < squared_distance(v, own)) own = offered;
    return own;
  };
  for (const int down : {1, -1}) {
    for (int row = 0; row < kTileSide; ++row) {
      const int y = down > 0 ? row : kTileCells - row;
      const auto sources = std::span(draft.provenance).subspan(vertex_index(0, y), kTileSide);
      const auto first = static_cast<int>(std::ranges::find(sources, kNoSource) - sources.begin());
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

}  // namespace

BorderOffers fill_voids(WorkingTile& draft) {
  auto& heights = draft.tile.heights;
  std::vector<Vertex> nearest;
  if (std::ranges::count(draft.provenance, kNoSource) > 0) {
    nearest = nearest_known(draft);
    for (int i = 0; i < kTileVertices; ++i) {
      if (!draft.inherits(i)) heights[i] = heights[vertex_index(nearest[i])];
    }
  }
  BorderOffers offers;
  for (int i = 0; i < kBorderVertices; ++i) {
    const Vertex v = border_vertex(i);
    offers[i] = {nearest.empty() ? 0 : squared_distance(v, nearest[vertex_index(v)]),
                 heights[vertex_index(v)]};
  }
  return offers;
}

}  // namespace terrace::inline ingestion
