#pragma once

#include <array>
#include <span>

#include "terrace/quadtree/tile_summary.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline audit {

enum Edge : std::uint8_t { kLeftEdge, kRightEdge, kTopEdge, kBottomEdge };

// What other tiles are compared with.
struct AuditedTile {
  TileSummary summary;
  // Checksums of the mesh's vertices along each Edge, without the corners.
  std::array<std::uint32_t, 4> edges{};
};

// `parts` are all that the store lists for one tile. Throws at the first thing that is wrong.
// Nothing if they belong to layers alone, so that no such tile is served.
std::optional<AuditedTile> audit_tile(Snapshot& store, const DatasetInfo& dataset,
                                      std::span<const PartKey> parts);

}  // namespace terrace::inline audit
