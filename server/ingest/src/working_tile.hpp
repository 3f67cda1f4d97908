#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "terrace/ingest/recent_tiles.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/mesh_tile.hpp"
#include "terrace/quadtree/tile_summary.hpp"

namespace terrace::inline ingestion {

// For each vertex, how coarse its source was; kNoSource where it has none.
using Provenance = std::vector<std::uint8_t>;
inline constexpr std::uint8_t kNoSource = 255;
// Valid ground inside a plane of a coarser source. Only until the tile is measured.
inline constexpr std::uint8_t kInterpolated = 254;

// A tile while it is being built. Above level 0, a vertex has a source if a child holds it.
struct WorkingTile {
  MeshTile tile;
  Provenance provenance = Provenance(kTileVertices, kNoSource);
  TileSummary summary;
  // In a lossy dataset, the vertices whose height, void or not, is the stored surface's and must
  // stay so. Empty if there are none.
  std::vector<std::uint8_t> inherited;
  Ticks new_loss = 0;  // to rounding, of the heights that are not inherited

  [[nodiscard]] bool known(int index) const { return provenance[index] != kNoSource; }
  [[nodiscard]] bool inherits(int index) const {
    return !inherited.empty() && inherited[index] != 0;
  }
  void renew(int index) {
    if (!inherited.empty()) inherited[index] = 0;
  }
};

inline MeshTile decode_whole(TileKey key, ByteView stream, RecentTiles* recent) {
  return recent != nullptr ? recent->decode(key, stream) : to_tile(decode_mesh(key, {}, stream));
}

// For the spill store only: these bytes never leave the process.
template <class... Parts>
Bytes pack(const Parts&... parts) {
  Bytes bytes;
  bytes.reserve((std::span(parts).size_bytes() + ...));
  const auto append = [&](std::span<const std::byte> part) {
    put_bytes(bytes, {reinterpret_cast<const std::uint8_t*>(part.data()), part.size()});
  };
  (append(std::as_bytes(std::span(parts))), ...);
  return bytes;
}

// Returns the bytes that are left over.
template <class... Parts>
ByteView unpack(ByteView bytes, Parts&&... parts) {
  ByteReader reader(bytes);
  const auto fill = [&](std::span<std::byte> part) {
    std::memcpy(part.data(), reader.take(part.size()).data(), part.size());
  };
  (fill(std::as_writable_bytes(std::span(parts))), ...);
  return reader.take(reader.remaining());
}

inline Bytes pack_draft(const WorkingTile& d) {
  return pack(d.tile.heights, d.tile.rungs, d.tile.errors, d.provenance, std::span(&d.summary, 1),
              std::span(&d.new_loss, 1), d.inherited);
}

inline WorkingTile unpack_draft(TileKey key, ByteView bytes) {
  WorkingTile d{.tile = {.key = key}};
  const ByteView rest = unpack(bytes, d.tile.heights, d.tile.rungs, d.tile.errors, d.provenance,
                               std::span(&d.summary, 1), std::span(&d.new_loss, 1));
  d.inherited.assign(rest.begin(), rest.end());
  return d;
}

}  // namespace terrace::inline ingestion
