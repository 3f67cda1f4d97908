#include "composite.hpp"

#include <numeric>

#include "globe.hpp"
#include "leaf_ranking.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "void_fill.hpp"

namespace terrace::inline ingestion {
namespace {

// Cells of its children's level around a tile. Blending on that level and all below reaches
// 2 (kBlendCells + 1), and the ancestors that saturation raises lie within a few more.
constexpr std::int64_t kSplitMarginCells = 16;

Window with_margin(const Window& window, int level, std::int64_t cells = kSplitMarginCells) {
  const std::int64_t margin = cells << std::max(level, 0);
  return {window.x0 - margin, window.y0 - margin, window.x1 + margin, window.y1 + margin};
}

}  // namespace

CompositeLevel::CompositeLevel(Snapshot& store, const DatasetInfo& dataset)
    : served_(store, dataset),
      dataset_(seen_from(dataset, dataset.finest_level)),
      base_(served_, dataset_, {}),
      turn_(columns_per_turn(dataset.geometry, dataset.extent).value_or(0)
            << -dataset.finest_level) {
  std::vector<std::size_t> order(dataset.layers.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(),
                    [&](std::size_t layer) { return dataset.layers[layer].level; });
  for (const std::size_t layer : order) {
    if (!dataset.layers[layer].extent.empty()) layers_.emplace_back(store, dataset, layer, turn_);
  }
  find_poles(dataset);
}

void CompositeLevel::find_poles(const DatasetInfo& stored) {
  const std::optional<Globe> globe = globe_on(stored, stored.finest_level);
  if (!globe) return;
  for (const std::int64_t y : globe->pole_rows) {
    Pole& pole = poles_.emplace_back(Pole{y});
    for (LayerReader& layer : layers_) {
      if (layer.level() + stored.finest_level >= 0) continue;
      if (const auto at = layer.find_sample({dataset_.extent.x0, y, dataset_.extent.x1, y + 1}))
        pole.ticks = layer.read(layer.level(), {at->x, at->y, at->x + 1, at->y + 1}, pole.loss)[0];
    }
  }
}

bool CompositeLevel::is_leaf(TileKey key) {
  if (key.level > dataset_.coarsest_level || split_.contains(key)) return false;
  const auto stored = served_.summary(key);
  return !stored || stored->levels_below == 0;
}

bool CompositeLevel::has_ground_near(TileKey key) {
  return std::ranges::any_of(layers_, [&](LayerReader& layer) {
    return layer.find_sample(with_margin(key.samples(), layer.level(), 1)).has_value();
  });
}

bool CompositeLevel::has_finer_ground(TileKey key) {
  return std::ranges::any_of(layers_, [&](LayerReader& layer) {
    return layer.level() < key.level &&
           layer.find_sample(with_margin(key.samples(), key.level - 1)).has_value();
  });
}

void CompositeLevel::erase_under(TileKey key) {
  const auto summary = served_.summary(key);
  if (!summary) return;
  served_.erase_tile(key);
  for (int quadrant = 0; quadrant < 4 && summary->levels_below > 0; ++quadrant)
    erase_under(key.child(quadrant));
}

void CompositeLevel::trim(std::vector<TileKey> roots, bool everywhere, std::vector<Change>& changes,
                          Rebuild& work) {
  const std::vector<Change> made = changes;
  std::vector<TileKey> waiting = std::move(roots);
  while (!waiting.empty()) {
    const TileKey key = waiting.back();
    waiting.pop_back();
    const auto is_near = [&](const Change& change) {
      const Window around = with_margin(change.window, key.level);
      return std::ranges::any_of(std::array{0, -1, 1}, [&](int turns) {
        return !around.shifted(turns * turn_, 0).clipped(key.samples()).empty();
      });
    };
    const auto summary =
        everywhere || std::ranges::any_of(made, is_near) ? served_.summary(key) : std::nullopt;
    if (!summary) continue;
    const bool leaf = summary->levels_below == 0;
    if (key.owned().clipped(dataset_.extent).empty() ||
        (key.level > dataset_.coarsest_level ? leaf : !leaf && !has_finer_ground(key))) {
      erase_under(key);
      const int level = std::min(key.level, dataset_.coarsest_level);
      changes.push_back({key.samples(), level, level});
      if (key.level < work.top) work.dirty[key.level + 1].insert(key.parent());
      continue;
    }
    if (key.level > work.top) served_.erase_tile(key);
    for (int quadrant = 0; quadrant < 4 && !leaf; ++quadrant)
      waiting.push_back(key.child(quadrant));
  }
}

void CompositeLevel::plan(const Change& change, Rebuild& work) {
  // Each layer can pass a change on by kBlendCells on a level, and all finer levels double that.
  const std::int64_t cells = 2 * (kBlendCells * std::ssize(layers_) + 2);
  const int reach = std::max(change.level, std::min(change.highest, dataset_.coarsest_level - 1));
  for (const std::int64_t shift : std::set{-turn_, std::int64_t{0}, turn_}) {
    Change moved = change;
    moved.window = change.window.shifted(shift, 0);
    const Window affected = with_margin(moved.window, reach, cells);
    for (const TileKey root : tiles_owning(dataset_.extent, work.top))
      plan_under(root, moved, affected, false, work);
  }
}

bool CompositeLevel::has_stand_in_within(TileKey key, const Window& affected) {
  bool found = false;
  for_each_around([&](int dx, int dy) {
    const TileKey other = key.neighbour(dx, dy);
    found = found || (key.level < dataset_.coarsest_level && other != key &&
                      !other.samples().clipped(affected).empty() &&
                      !other.owned().clipped(dataset_.extent).empty() && !served_.summary(other));
  });
  return found;
}

void CompositeLevel::plan_under(TileKey key, const Change& change, const Window& affected,
                                bool fresh, Rebuild& work) {
  if (key.owned().clipped(dataset_.extent).empty()) return;
  const auto meets = [&](const Window& window) { return !window.clipped(key.samples()).empty(); };
  const bool near = meets(with_margin(change.window, key.level - 1));
  if (!near && !fresh && !meets(with_margin(affected, key.level, kTileCells))) return;
  const bool stored = served_.summary(key).has_value();
  if (!stored && !has_ground_near(key)) return;
  // A tile takes rungs from the coarser ground around it, for which no stored neighbour speaks.
  const bool takes_rungs = stored && has_stand_in_within(key, affected);
  const bool was_leaf = is_leaf(key);
  if (!was_leaf || ((near || fresh || meets(affected)) && has_finer_ground(key))) {
    split_.insert(key);
    if (takes_rungs) work.dirty[key.level].insert(key);
    // A leaf that splits needs all of its children, however far from the change.
    for (int quadrant = 0; quadrant < 4; ++quadrant)
      plan_under(key.child(quadrant), change, affected, was_leaf, work);
    return;
  }
  const bool rewritten = change.rewrites && key.level == change.level && meets(change.window);
  const auto filled = [&] {
    return std::ranges::any_of(layers_, [&](LayerReader& layer) { return layer.fills(key); });
  };
  if (fresh || rewritten || takes_rungs || (meets(affected) && !filled()))
    work.dirty[key.level].insert(key);
}

// Ground beside a void leans on the void's fill, so the tiles that share one must choose it afresh.
void CompositeLevel::widen(std::set<TileKey>& dirty) {
  std::set<TileKey> sharing;
  for (const TileKey key : dirty) {
    for_each_around([&](int dx, int dy) {
      const TileKey other = key.neighbour(dx, dy);
      if (dirty.contains(other) || sharing.contains(other)) return;
      const auto border = read_border(served_, other);
      if (!border) return;
      for_each_shared_vertex(dx, dy, [&](int there, Vertex /*here*/) {
        if (border->provenance[vertex_index(border_vertex(there))] == kNoSource)
          sharing.insert(other);
      });
    });
  }
  dirty.merge(sharing);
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

void CompositeLevel::measure(WorkingTile& draft) {
  std::vector<std::uint8_t> measured = measured_vertices(draft);
  // Seen from a finer level, a vertex stands for its whole cell, whose void corners then count.
  for (int y = 0; y < kTileCells && draft.tile.key.level > 0; ++y) {
    for (int x = 0; x < kTileCells; ++x) {
      if (!draft.known(vertex_index(x, y))) continue;
      const SamplePos own = draft.tile.key.position(x, y);
      for (const Vertex step : {Vertex{1, 0}, Vertex{0, 1}, Vertex{1, 1}}) {
        const int corner = vertex_index(x + step.x, y + step.y);
        if (!draft.known(corner) &&
            dataset_.extent.contains(SamplePos{own.x + step.x, own.y + step.y}))
          measured[corner] = 1;
      }
    }
  }
  rank_leaf(draft, measured, dataset_);
}

std::optional<WorkingTile> CompositeLevel::blend(TileKey key, Leaning leaning) {
  const Window vertices = TileKey{0, key.x, key.y}.samples();
  BlendedWindow ground = blend_layers(layers_, poles_, key.level, vertices);
  WorkingTile draft{.tile = {.key = key}, .summary = {.loss = ground.loss}};
  const Ticks blend_step = Step::from_metres(kDefaultPrecision).ticks();
  int finest_source = limits::kMaxLevel;
  for (int i = 0; i < kTileVertices; ++i) {
    const BlendedVertex& vertex =
        ground[{vertices.x0 + i % kTileSide, vertices.y0 + i / kTileSide}];
    // A globe's ground goes on for ever, but its tiles end with the cell that closes the turn.
    const std::int64_t x = key.position(i % kTileSide, 0).x;
    const Window& extent = dataset_.extent;
    const bool again =
        turn_ != 0 && (x < extent.x0 || x > std::max(extent.x1 - 1, extent.x0 + turn_));
    if (!vertex.valid() || again) continue;
    const Ticks step = vertex.kind == BlendedVertex::Kind::kSample ? 1 : blend_step;
    const double ticks = std::clamp<double>(vertex.ticks, -limits::kMaxHeight, limits::kMaxHeight);
    draft.tile.heights[i] = static_cast<Ticks>(std::round(ticks / step)) * step;
    const bool leans = vertex.kind == BlendedVertex::Kind::kLeaning;
    const bool interpolated =
        vertex.kind == BlendedVertex::Kind::kBetween || (leans && leaning == Leaning::kOverlooked);
    draft.provenance[i] = interpolated ? kInterpolated : 0;
    // Nothing measures such a vertex, so the bound must allow for its rounding and its corners'.
    if (interpolated || leans) draft.summary.loss = ground.loss + step;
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
