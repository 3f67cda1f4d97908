#include "composite.hpp"

#include <numeric>

#include "blending.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "void_fill.hpp"

namespace terrace::inline ingestion {
namespace {

// Cells of its children's level around a tile. Blending on that level and all below reaches
// 2 (kBlendCells + 1), and the ancestors that saturation raises lie within a few more.
constexpr std::int64_t kSplitMarginCells = 16;

Window with_margin(const Window& window, int level) {
  const std::int64_t margin = kSplitMarginCells << std::max(level, 0);
  return {window.x0 - margin, window.y0 - margin, window.x1 + margin, window.y1 + margin};
}

}  // namespace

CompositeLevel::CompositeLevel(Snapshot& store, const DatasetInfo& dataset)
    : served_(store, dataset),
      dataset_(seen_from(dataset, dataset.finest_level)),
      base_(served_, dataset_, no_source_) {
  std::vector<std::size_t> order(dataset.layers.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(),
                    [&](std::size_t layer) { return dataset.layers[layer].level; });
  for (const std::size_t layer : order) layers_.emplace_back(store, dataset, layer);
}

bool CompositeLevel::is_leaf(TileKey key) {
  if (key.level > dataset_.coarsest_level || split_.contains(key)) return false;
  const auto stored = served_.summary(key);
  return !stored || stored->levels_below == 0;
}

bool CompositeLevel::has_finer_ground(TileKey key) {
  // Tiles this many levels down are as large as the margin.
  constexpr int kMarginLevels = 5;
  return std::ranges::any_of(layers_, [&](LayerReader& layer) {
    return layer.level() < key.level &&
           layer.reaches(with_margin(key.samples(), key.level - 1), key.level - kMarginLevels);
  });
}

void CompositeLevel::plan(const Change& change, Rebuild& work) {
  for (const TileKey root : tiles_owning(dataset_.extent, work.top))
    plan_under(root, change, false, work);
}

void CompositeLevel::plan_under(TileKey key, const Change& change, bool fresh, Rebuild& work) {
  if (key.owned().clipped(dataset_.extent).empty()) return;
  const auto within = [&](int level) {
    return !with_margin(change.window, level).clipped(key.samples()).empty();
  };
  const int reach = std::max(change.level, std::min(change.highest, dataset_.coarsest_level - 1));
  const bool near = within(std::max(reach, key.level - 1));
  // A tile below the change takes rungs from the coarser ground around it.
  const Window around = key.neighbour(-1, -1).samples().joined(key.neighbour(1, 1).samples());
  const bool beside = !change.window.clipped(around).empty();
  if (!near && !fresh && !beside) return;
  const bool was_leaf = is_leaf(key);
  if (!was_leaf || (near && has_finer_ground(key))) {
    split_.insert(key);
    if (beside && key.level < change.level) work.dirty[key.level].insert(key);
    // A leaf that splits needs all of its children, however far from the change.
    for (int quadrant = 0; quadrant < 4; ++quadrant)
      plan_under(key.child(quadrant), change, was_leaf, work);
    return;
  }
  const bool rewritten = key.level == change.level && !change.window.clipped(key.samples()).empty();
  const auto filled = [&] {
    return std::ranges::any_of(layers_, [&](LayerReader& layer) { return layer.fills(key); });
  };
  if (fresh || rewritten || ((within(reach) || (beside && key.level < change.level)) && !filled()))
    work.dirty[key.level].insert(key);
}

const BorderRungs* CompositeLevel::stand_in(TileKey key) {
  if (key.level >= dataset_.coarsest_level || key.owned().clipped(dataset_.extent).empty())
    return nullptr;
  std::unique_lock lock(mutex_);
  if (!stand_ins_.contains(key)) {
    lock.unlock();
    std::optional<BorderRungs> border;
    if (std::optional<WorkingTile> draft = gather(key)) {
      fill_voids(*draft);
      measure(*draft);
      border = border_rungs_of(draft->tile.rungs);
    }
    lock.lock();
    stand_ins_.emplace(key, border);
  }
  const std::optional<BorderRungs>& border = stand_ins_.at(key);
  return border ? &*border : nullptr;
}

std::optional<WorkingTile> CompositeLevel::gather(TileKey key) {
  const Window vertices = TileKey{0, key.x, key.y}.samples();
  BlendedWindow ground = blend_layers(layers_, key.level, vertices);
  WorkingTile draft{.tile = {.key = key}, .summary = {.loss = ground.loss}};
  const Ticks blend_step = Step::from_metres(kDefaultPrecision).ticks();
  int finest_source = limits::kMaxLevel;
  for (int i = 0; i < kTileVertices; ++i) {
    const BlendedVertex& vertex =
        ground[{vertices.x0 + i % kTileSide, vertices.y0 + i / kTileSide}];
    if (!vertex.valid()) continue;
    const Ticks step = vertex.kind == BlendedVertex::Kind::kSample ? 1 : blend_step;
    const double ticks = std::clamp<double>(vertex.ticks, -limits::kMaxHeight, limits::kMaxHeight);
    draft.tile.heights[i] = static_cast<Ticks>(std::round(ticks / step)) * step;
    const bool interpolated = vertex.kind == BlendedVertex::Kind::kBetween;
    draft.provenance[i] = interpolated ? kInterpolated : 0;
    // Nothing measures such a vertex, so the bound must allow for its rounding and its corners'.
    if (interpolated) draft.summary.loss = ground.loss + step;
    finest_source = std::min<int>(finest_source, vertex.source_level);
  }
  // The surface can also bend at the ancestors of a blended vertex.
  std::vector<Rung> bends(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) bends[i] = draft.provenance[i] == 0 ? 1 : 0;
  saturate(bends);
  for (int i = 0; i < kTileVertices; ++i) {
    if (bends[i] != 0 && draft.known(i)) draft.provenance[i] = 0;
  }
  draft.summary.levels_to_source = key.level - finest_source;
  return with_leaf_summary(std::move(draft));
}

}  // namespace terrace::inline ingestion
