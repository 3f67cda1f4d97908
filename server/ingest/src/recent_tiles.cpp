#include "terrace/ingest/recent_tiles.hpp"

#include "terrace/quadtree/mesh_stream.hpp"
#include "tile_border.hpp"

namespace terrace::inline ingestion {

MeshTile RecentTiles::decode(TileKey key, ByteView stream) {
  std::unique_lock lock(mutex_);
  const auto* known = tiles_.find(key);
  if (known != nullptr && std::ranges::equal(known->first, stream)) return to_tile(*known->second);
  lock.unlock();
  return to_tile(decode_mesh(key, {}, stream));
}

void RecentTiles::remember(const MeshTile& tile, Bytes stream) {
  auto patch = std::make_shared<Patch>(Patch{.key = tile.key,
                                             .step = tile.step,
                                             .errors = rung_errors_of(list_slices(stream)),
                                             .levels_below = tile.levels_below});
  patch->vertices.reserve(kTileVertices);
  for (std::uint16_t y = 0; y < kTileSide; ++y) {
    for (std::uint16_t x = 0; x < kTileSide; ++x) {
      const Rung rung = (x | y) % kTileCells == 0 ? kPinnedRung : tile.rungs[vertex_index(x, y)];
      if (rung != 0) patch->vertices.push_back({x, y, rung, tile.heights[vertex_index(x, y)]});
    }
  }
  const std::lock_guard lock(mutex_);
  tiles_.put(tile.key, {std::move(stream), std::move(patch)});
}

BorderRungs RecentTiles::border_rungs(ByteView stored) {
  std::string key(stored.begin(), stored.end());
  std::unique_lock lock(mutex_);
  if (const BorderRungs* known = borders_.find(key)) return *known;
  lock.unlock();
  const BorderRungs rungs = TileBorder::from_bytes(stored).rungs;
  lock.lock();
  borders_.put(std::move(key), rungs);
  return rungs;
}

}  // namespace terrace::inline ingestion
