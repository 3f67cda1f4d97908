#include "void_fill.hpp"

#include <algorithm>

#include "terrace/quadtree/nearest_vertex.hpp"

namespace terrace::inline ingestion {

BorderOffers fill_voids(WorkingTile& draft) {
  auto& heights = draft.tile.heights;
  std::vector<Vertex> nearest;
  if (std::ranges::count(draft.provenance, kNoSource) > 0) {
    std::vector<std::uint8_t> known(kTileVertices);
    for (int i = 0; i < kTileVertices; ++i) known[i] = draft.known(i) ? 1 : 0;
    nearest = nearest_known(known);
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
