#include "layer_reader.hpp"

#include <cmath>

#include "terrace/core/levels.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/tile_summary.hpp"

namespace terrace {
namespace {

// A tile near a seam reads up to four on each level above it.
constexpr std::size_t kDecodedLayerTiles = 128;

}  // namespace

LayerReader::LayerReader(Transaction& store, const DatasetInfo& dataset, std::size_t layer)
    : tiles_(store, layer),
      dataset_(dataset),
      level_(dataset.layers[layer].level),
      extent_(dataset.layers[layer].extent),
      top_(top_level_of(extent_)) {}

std::shared_ptr<const LayerReader::Tile> LayerReader::tile(TileKey key) {
  std::unique_lock lock(mutex_);
  if (const auto found = decoded_.find(key); found != decoded_.end()) {
    std::erase(last_used_last_, key);
    last_used_last_.push_back(key);
    return found->second;
  }
  lock.unlock();
  const auto summary = tiles_.read(dataset_, key, TilePart::kSummary);
  if (!summary) return nullptr;
  auto made = std::make_shared<const Tile>(
      to_tile(decode_mesh(key, {}, tiles_.require(dataset_, key, TilePart::kMesh).bytes)).heights,
      VoidMask::decode(tiles_.require(dataset_, key, TilePart::kMask).bytes).covers(),
      TileSummary::from_bytes(summary->bytes).loss);
  lock.lock();
  if (decoded_.emplace(key, made).second) last_used_last_.push_back(key);
  if (decoded_.size() > kDecodedLayerTiles) {
    decoded_.erase(last_used_last_.front());
    last_used_last_.pop_front();
  }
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
  if (key.owned().clipped(window).empty() || !tiles_.read(dataset_, key, TilePart::kSummary))
    return false;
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
           const auto stored = tiles_.read(dataset_, {0, key.x + corner % 2, key.y + corner / 2},
                                           TilePart::kSummary);
           return stored && TileSummary::from_bytes(stored->bytes).solid();
         });
}

}  // namespace terrace
