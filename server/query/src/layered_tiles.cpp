// What TileSource adds for a dataset with layers, so that from any level it looks like one without.

#include <cmath>

#include "terrace/core/rounding.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline query {
namespace {

// Ground under a leaf is rounded to this, unless the leaf's own step is finer.
Step step_under(const TileSummary& leaf) {
  return std::min(leaf.step, Step::from_metres(kDefaultPrecision));
}

TileKey ancestor_of(TileKey key, int levels) {
  return {key.level + levels, key.x >> levels, key.y >> levels};
}

// The leaf's cells over a tile under it, cut up as that tile's.
CellCovers covers_under(const CellCovers& leaf, TileKey key, int levels) {
  const auto cell = [&](std::int64_t tile, int own) {
    return static_cast<int>((tile * kTileCells + own) >> levels & (kTileCells - 1));
  };
  CellCovers cells(leaf.size());
  for (int y = 0; y < kTileCells; ++y) {
    for (int x = 0; x < kTileCells; ++x)
      cells[y * kTileCells + x] = leaf[cell(key.y, y) * kTileCells + cell(key.x, x)];
  }
  return cells;
}

}  // namespace

TileSource TileSource::seen_from(int level) const {
  TileSource seen(snapshot_, cache_, stored_, supervisor_);
  seen.log_ = log_;
  seen.keep_heights_ = keep_heights_;
  seen.level_ = level;
  seen.dataset_ = terrace::seen_from(stored_, level);
  return seen;
}

std::optional<TileSummary> TileSource::stored_summary(TileKey key) {
  supervisor().check_cancelled();
  const auto part = snapshot_.read(stored_, StoredKey::of(key, level_), TilePart::kSummary);
  return part ? std::optional(TileSummary::from_bytes(part->bytes)) : std::nullopt;
}

std::optional<TileSource::Holder> TileSource::holder_of(TileKey key) {
  for (int levels = 0; key.level + levels <= std::max(key.level, dataset_.coarsest_level);
       ++levels) {
    const auto found = stored_summary(ancestor_of(key, levels));
    if (!found) continue;
    if (levels > 0 && found->levels_below > 0) break;
    return Holder{ancestor_of(key, levels), *found};
  }
  return std::nullopt;
}

std::optional<TileSummary> TileSource::layered_summary(TileKey key) {
  const auto holder = holder_of(key);
  if (!holder) return std::nullopt;
  TileSummary seen = holder->summary;
  if (holder->key != key) {
    seen.step = step_under(seen);
    seen.loss += seen.step.ticks();
    seen.levels_below = 0;
    // Every 2^k-th of its vertices includes all of the leaf's, or is a lattice of the leaf.
    const int levels = holder->key.level - key.level;
    for (int k = 0; k <= kTileShift; ++k) {
      seen.lattice_errors[k] =
          holder->summary.lattice_errors[std::max(k - levels, 0)] + seen.step.ticks();
    }
  }
  const Window inside = key.owned().clipped(dataset_.extent);
  const SamplePos first = key.position(0, 0);
  seen.valid_samples = inside.area();
  if (!holder->summary.solid() && !inside.empty()) {
    seen.valid_samples -= VoidMask::decode(*stored(key, TilePart::kMask))
                              .count_voids(inside.shifted(-first.x, -first.y), key.level);
  }
  if (inside.empty() || (holder->key != key && seen.valid_samples == 0)) return std::nullopt;
  return seen;
}

// A mixed cell's first sample is that of its first child.
CellCovers TileSource::covers_at_vertices(TileKey key) {
  const auto part = snapshot_.read(stored_, StoredKey::of(key, level_), TilePart::kMask);
  CellCovers cells =
      (part ? VoidMask::decode(part->bytes) : VoidMask::uniform(Cover::kVoid)).covers();
  constexpr int kHalf = kTileCells / 2;
  std::array<CellCovers, 4> children;
  for (int i = 0; i < std::ssize(cells); ++i) {
    if (cells[i] != Cover::kMixed) continue;
    const int x = i % kTileCells;
    const int y = i / kTileCells;
    const int quadrant = x / kHalf + 2 * (y / kHalf);
    if (children[quadrant].empty()) children[quadrant] = covers_at_vertices(key.child(quadrant));
    cells[i] = children[quadrant][2 * (y % kHalf) * kTileCells + 2 * (x % kHalf)];
  }
  return cells;
}

Bytes TileSource::layered_part(TileKey key, TilePart part) {
  const TileKey holder = holder_of(key).value_or(Holder{key}).key;
  Bytes bytes = snapshot_.require(stored_, StoredKey::of(holder, level_), part).bytes;
  if (part != TilePart::kMask) return bytes;
  if (holder != key)
    return VoidMask(covers_under(VoidMask::decode(bytes).covers(), key, holder.level - key.level))
        .encode();
  return key.level == 0 ? VoidMask(covers_at_vertices(key)).encode() : bytes;
}

MeshTile TileSource::tile(TileKey key) {
  const auto holder = dataset_.layered() ? holder_of(key) : std::nullopt;
  if (!holder || holder->key == key)
    return to_tile(decode_mesh(key, {}, *stored(key, TilePart::kMesh)));
  Lattice leaf{holder->key};
  if (holder->summary.solid()) {
    const TileHeights ticks = heights(holder->key);
    for (int i = 0; i < kTileVertices; ++i) leaf.heights[i] = ticks[i];
  } else {
    // The mesh leaves out voids, and its plane there is on no step.
    leaf = lattice_of(decode_mesh(holder->key, {}, *stored(holder->key, TilePart::kMesh)));
  }
  MeshTile under{key, step_under(holder->summary)};
  const Ticks step = under.step.ticks();
  for (int i = 0; i < kTileVertices; ++i) {
    const SamplePos at = key.position(i % kTileSide, i / kTileSide);
    under.heights[i] =
        step *
        static_cast<Ticks>(std::round(
            leaf.facet_at(static_cast<double>(at.x), static_cast<double>(at.y)).height / step));
  }
  return under;
}

}  // namespace terrace::inline query
