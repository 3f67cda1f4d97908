#include "layer_reader.hpp"

#include <cmath>

#include "globe.hpp"
#include "lossy.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/tile_summary.hpp"

namespace terrace::inline ingestion {
namespace {

// A tile near an inset reads up to four on each level above it.
constexpr std::size_t kDecodedLayerTiles = 128;

}  // namespace

LayerReader::LayerReader(Snapshot& store, const DatasetInfo& dataset, std::size_t layer,
                         std::int64_t turn)
    : tiles_(store, dataset, layer),
      level_(dataset.layers[layer].level - dataset.finest_level),
      extent_(dataset.layers[layer].extent),
      top_(top_level_of(extent_)),
      turn_(turn),
      lossy_(dataset.mesh.lossy),
      decoded_(kDecodedLayerTiles) {
  // Only the dataset's own grid has columns that repeat.
  const int own = dataset.layers[layer].level;
  if (const auto globe = globe_on(dataset, own); globe && turn != 0 && own != 0)
    extent_ = extent_.clipped(globe->one_turn(extent_));
}

std::shared_ptr<const LayerReader::Tile> LayerReader::tile(TileKey key) {
  std::unique_lock lock(mutex_);
  if (const auto* found = decoded_.find(key)) return *found;
  lock.unlock();
  const auto summary = tiles_.summary(key);
  if (!summary) return nullptr;
  const Patch patch = decode_mesh(key, {}, tiles_.require(key, TilePart::kMesh));
  const Ticks fine_step = lossy_ > 0 ? fine_step_for(lossy_) : 0;
  auto made =
      std::make_shared<const Tile>(heights_of(patch, lossy_ > 0 ? fine_step : patch.step.ticks()),
                                   VoidMask::decode(tiles_.require(key, TilePart::kMask)).covers(),
                                   summary->loss + (fine_step + 1) / 2);
  lock.lock();
  decoded_.put(key, made);
  return made;
}

std::vector<std::int64_t> LayerReader::shifts_on(int level) const {
  const std::int64_t turn = turn_ >> level;
  if (turn == 0 || turn << level != turn_) return {0};
  return {0, -turn, turn};
}

void LayerReader::fill(int level, const Window& vertices, std::int64_t shift,
                       std::vector<double>& ticks, Ticks& loss) {
  const int above = level - level_;
  const Window inside = vertices.shifted(shift, 0).clipped(refined(extent_, -above));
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
        double& height = ticks[vertices.offset_of({x - shift, y})];
        if (std::isnan(height) && found->covers[local(y) * kTileCells + local(x)] == Cover::kValid)
          height = found->heights[vertex_index(local(x), local(y))];
      }
    }
  }
}

std::vector<double> LayerReader::read(int level, const Window& vertices, Ticks& loss) {
  std::vector<double> ticks;
  for (const std::int64_t shift : shifts_on(level)) fill(level, vertices, shift, ticks, loss);
  return ticks;
}

std::optional<SamplePos> LayerReader::find_under(TileKey key, const Window& window) {
  const Window part = key.owned().clipped(window);
  const auto summary = part.empty() ? std::nullopt : tiles_.summary(key);
  if (!summary) return std::nullopt;
  if (summary->solid()) return SamplePos{part.x0, part.y0};
  for (int quadrant = 0; quadrant < 4 && key.level > 0; ++quadrant) {
    if (const auto found = find_under(key.child(quadrant), window)) return found;
  }
  if (key.level > 0) return std::nullopt;
  const CellCovers covers = VoidMask::decode(tiles_.require(key, TilePart::kMask)).covers();
  for (auto y = part.y0; y < part.y1; ++y) {
    for (auto x = part.x0; x < part.x1; ++x) {
      if (covers[key.owned().offset_of({x, y})] == Cover::kValid) return SamplePos{x, y};
    }
  }
  return std::nullopt;
}

std::optional<SamplePos> LayerReader::find_sample(const Window& window) {
  for (const std::int64_t shift : shifts_on(level_)) {
    const Window inside = refined(window, -level_).shifted(shift, 0).clipped(extent_);
    for (const TileKey root : tiles_owning(inside, top_)) {
      if (const auto found = find_under(root, inside)) return found;
    }
  }
  return std::nullopt;
}

bool LayerReader::fills(TileKey key) {
  return key.level == level_ && std::ranges::all_of(std::array{0, 1, 2, 3}, [&](int corner) {
           const auto stored = tiles_.summary({0, key.x + corner % 2, key.y + corner / 2});
           return stored && stored->solid();
         });
}

}  // namespace terrace::inline ingestion
