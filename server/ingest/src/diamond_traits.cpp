#include "diamond_traits.hpp"

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace::inline ingestion {
namespace {

// Corners are vertex indices, so the middle of two is their mean.
int unite_triangle(const Traits& own, Traits& united, int apex, int a, int b, int splits) {
  if (splits == 0) return own[apex] | own[a] | own[b];
  const int middle = (a + b) / 2;
  const int flags = unite_triangle(own, united, middle, a, apex, splits - 1) |
                    unite_triangle(own, united, middle, apex, b, splits - 1);
  united[middle] |= static_cast<std::uint8_t>(flags);
  return flags;
}

}  // namespace

Traits traits_of_diamonds(TileKey key, const Traits& of_vertices) {
  Traits united(kTileVertices);
  const auto [ends, parents] = diamond_of(Vertex{kTileCells / 2, kTileCells / 2}, is_flipped(key));
  for (const Vertex apex : parents) {
    unite_triangle(of_vertices, united, vertex_index(apex), vertex_index(ends[0]),
                   vertex_index(ends[1]), 2 * kTileShift);
  }
  return united;
}

}  // namespace terrace::inline ingestion
