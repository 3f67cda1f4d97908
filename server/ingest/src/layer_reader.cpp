#include "layer_reader.hpp"

#include <cmath>

#include "terrace/core/levels.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/tile_summary.hpp"

namespace terrace::inline ingestion {
namespace {

// A tile near an inset reads up to four on each level above it.
constexpr std::size_t kDecodedLayerTiles = 128;

}  // namespace

LayerReader::LayerReader(Snapshot& store, const DatasetInfo& dataset, std::size_t layer)
    : tiles_(store, dataset, layer),
      level_(dataset.layers[layer].level - dataset.finest_level),
      extent_(dataset.layers[layer].extent),
      top_(top_level_of(extent_)),
      decoded_(kDecodedLayerTiles) {}

std::shared_ptr<const LayerReader::Tile> LayerReader::tile(TileKey key) {
  std::unique_lock lock(mutex_);
  if (const auto* found = decoded_.find(key)) return *found;
  lock.unlock();
  const auto summary = tiles_.summary(key);
  if (!summary) return nullptr;
  const Patch patch = decode_mesh(key, {}, tiles_.require(key, TilePart::kMesh));
  auto made = std::make_shared<const Tile>(
      heights_of(patch, patch.step.ticks()),
      VoidMask::decode(tiles_.require(key, TilePart::kMask)).covers(), summary->loss);
  lock.lock();
  decoded_.put(key, made);
  return made;
}

std::vector<double> LayerReader::read(int level, const Window& vertices, Ticks& loss) {
  const int above = level - level_;
  const Window inside = vertices.clipped(refined(extent_, -above));
  std::vector<double> ticks;
  // Above its top the layer is smaller than a cell's worth of a tile, so strides stand in.
  for (const TileKey key : tiles_owning(refined(inside, above), std::min(above, top_))) {
    const auto found = tile(key);
    if (!found) continue;
    ticks.resize(vertices.area(), NAN);
    loss = std::max(loss, found->loss);
    const Window part = inside.clipped(refined(key.owned(), -above));
    const auto local = [&](std::int64_t vertex) {
      return static_cast<int>(vertex * (std::int64_t{1} << (above - key.level)) & (kTileCells - 1));
    };
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) {
        if (found->covers[local(y) * kTileCells + local(x)] != Cover::kValid) continue;
        ticks[vertices.offset_of({x, y})] = found->heights[vertex_index(local(x), local(y))];
      }
    }
  }
  return ticks;
}

bool LayerReader::reaches_under(TileKey key, const Window& window, int lowest) {
  if (key.owned().clipped(window).empty() || !tiles_.read(key, TilePart::kSummary)) return false;
  return key.level <= lowest || std::ranges::any_of(std::array{0, 1, 2, 3}, [&](int quadrant) {
           return reaches_under(key.child(quadrant), window, lowest);
         });
}

bool LayerReader::reaches(const Window& window, int level) {
  const Window inside = coarsened_around(window, level_).clipped(extent_);
  return std::ranges::any_of(tiles_owning(inside, top_), [&](TileKey root) {
    return reaches_under(root, inside, std::max(0, level - level_));
  });
}

bool LayerReader::fills(TileKey key) {
  return key.level == level_ && std::ranges::all_of(std::array{0, 1, 2, 3}, [&](int corner) {
           const auto stored = tiles_.summary({0, key.x + corner % 2, key.y + corner / 2});
           return stored && stored->solid();
         });
}

}  // namespace terrace::inline ingestion
