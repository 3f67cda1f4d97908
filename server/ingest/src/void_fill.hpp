#pragma once

// A void that is a triangle's corner needs a height for coding. It gets that of the nearest known
// vertex, so the edge of the data is no cliff and costs few vertices.

#include <array>
#include <compare>
#include <cstdint>
#include <limits>

#include "terrace/quadtree/dependency_graph.hpp"
#include "working_tile.hpp"

namespace terrace::inline ingestion {

// A tile's bid for a border vertex. Every tile that shares a void takes the least bid.
struct FillOffer {
  std::int32_t squared_distance = std::numeric_limits<std::int32_t>::max();
  Ticks height = 0;
  auto operator<=>(const FillOffer&) const = default;
};
using BorderOffers = std::array<FillOffer, kBorderVertices>;

// Fills from the tile's own known vertices, of which there must be one.
BorderOffers fill_voids(WorkingTile& draft);

}  // namespace terrace::inline ingestion
