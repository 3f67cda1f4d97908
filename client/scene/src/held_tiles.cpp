#include "held_tiles.hpp"

#include <algorithm>
#include <functional>

namespace terrace::inline scene {
namespace {

bool starts_with(const Bytes& bytes, ByteView prefix) {
  return bytes.size() >= prefix.size() && std::equal(prefix.begin(), prefix.end(), bytes.begin());
}

}  // namespace

std::size_t HeldTile::memory_bytes() const {
  return sizeof(*this) + (fed.mesh ? fed.mesh->size() : 0) + (covers ? covers->size() : 0) +
         (tree ? tree->memory_bytes() : 0);
}

void HeldTile::decode(Rung rung, bool lean) {
  const std::size_t length = last_slice_at(slices, rung).end;
  if (tree && (length == decoded || (length < decoded && !lean))) return;
  tree = std::make_shared<CompactTree>(decode_mesh(key(), {}, ByteView(*fed.mesh).first(length)));
  decoded = length;
}

void HeldTiles::receive(FedTile tile) {
  std::vector<Slice> slices = tile.mesh ? list_slices(*tile.mesh) : std::vector<Slice>();
  if (tile.facts.exists && slices.empty()) return;
  HeldTile& held = tiles_[tile.facts.key];
  if (held.fed.mesh && tile.mesh && held.fed.revision == tile.revision &&
      starts_with(*held.fed.mesh, *tile.mesh)) {
    tile.mesh = held.fed.mesh;
  } else {
    held.slices = std::move(slices);
  }
  if (held.tree &&
      !(tile.mesh && starts_with(*tile.mesh, ByteView(*held.fed.mesh).first(held.decoded)))) {
    held.tree = nullptr;
  }
  if (!tile.mask) {
    held.covers = nullptr;
  } else if (!held.fed.mask || *held.fed.mask != *tile.mask) {
    held.covers = std::make_shared<CellCovers>(VoidMask::decode(*tile.mask).covers());
    held.rough_voids = std::ranges::count(*held.covers, Cover::kMixed) > 0;
  }
  held.fed = std::move(tile);
}

HeldTile* HeldTiles::use(TileKey key) {
  const auto found = tiles_.find(key);
  if (found == tiles_.end()) return nullptr;
  found->second.last_used = round_;
  return &found->second;
}

void HeldTiles::trim(std::size_t spare_bytes) {
  std::vector<const HeldTile*> spare;
  for (const auto& [key, tile] : tiles_) {
    if (tile.last_used != round_) spare.push_back(&tile);
  }
  // Among equals the coarse ones stay.
  std::ranges::sort(spare, std::greater{},
                    [](const HeldTile* tile) { return std::pair(tile->last_used, tile->key()); });
  std::size_t kept = 0;
  for (const HeldTile* tile : spare) {
    kept += tile->memory_bytes();
    if (kept > spare_bytes) tiles_.erase(tile->key());
  }
}

void HeldTiles::count(SceneFigures& figures) const {
  figures.tiles = tiles_.size();
  for (const auto& [key, tile] : tiles_) {
    figures.memory_bytes += tile.memory_bytes();
    if (!tile.tree) continue;
    figures.tree_vertices += tile.tree->vertex_count();
    figures.tree_bytes += tile.tree->memory_bytes();
  }
}

}  // namespace terrace::inline scene
