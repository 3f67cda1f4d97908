// Where two snapshots differ.

#include <algorithm>
#include <cmath>

#include "terrain_state.hpp"

namespace terrace {
namespace {

// Adds the blocks of `part` in which the two have other heights.
void compare_samples(const Terrain::State& now, const Terrain::State& before, const Window& part,
                     std::vector<Window>& changed) {
  std::vector<double> a(part.area());
  std::vector<double> b(part.area());
  now.read(part, a, Surface::Decoded::kKeep);
  before.read(part, b, Surface::Decoded::kKeep);
  for (auto y = part.y0; y < part.y1; ++y) {
    for (auto x = part.x0; x < part.x1; ++x) {
      const std::int64_t i = part.offset_of({x, y});
      if (a[i] == b[i] || (std::isnan(a[i]) && std::isnan(b[i]))) continue;
      const Window block =
          Window{0, 0, kBlockSide, kBlockSide}.shifted(x & -kBlockSide, y & -kBlockSide);
      changed.push_back(block.clipped(part));
      x = block.x1 - 1;
    }
  }
}

// The same for one coarse tile, whose vertices bear on the cells around them.
void compare_vertices(const Lattice& now, const Lattice& before, const Window& part,
                      std::vector<Window>& changed) {
  for (int i = 0; i < kTileVertices; ++i) {
    if (now.heights[i] == before.heights[i]) continue;
    const auto [x, y] = now.key.position(i % kTileSide, i / kTileSide);
    changed.push_back(widened({x, y, x + 1, y + 1}, now.key.spacing() - 1).clipped(part));
  }
}

void compare_answers(const Terrain::State& now, const Terrain::State& before,
                     std::vector<Window>& changed) {
  const Surface& own = now.answers.front();
  const Surface& other = before.answers.front();
  const auto parts = own.tile_parts();
  for (const auto& [tile, whole] : parts) {
    const Window part = whole.clipped(before.frame);
    if (part.empty() || own.same_as(other, part)) continue;
    const TileKey key = tile->streams().id.tile;
    const JoinedTile* old = other.tile_at({part.x0, part.y0});
    if (key.level == 0) {
      compare_samples(now, before, part, changed);
    } else if (old != nullptr && old->streams().id.tile == key && !own.has_mask_within(part) &&
               !other.has_mask_within(part) && now.region == before.region) {
      compare_vertices(tile->lattice(), old->lattice(), part, changed);
    } else {
      changed.push_back(part);
    }
  }
  // Ground that has become all void has no tile.
  SampleSet bare(now.frame);
  for (const auto& [tile, part] : parts) bare = bare - SampleSet(part);
  for (const auto& [tile, part] : other.tile_parts())
    std::ranges::copy(bare.parts_within(part), std::back_inserter(changed));
}

}  // namespace

std::vector<Window> Terrain::changed_since(const Terrain& earlier) const {
  const State& now = *state_;
  const State& before = *earlier.state_;
  if (&now == &before) return {};
  if (now.dataset.geometry != before.dataset.geometry) return {now.frame};
  const SampleSet own(now.frame);
  const SampleSet other(before.frame);
  std::vector<Window> changed = ((own - other) | (other - own)).parts();
  const auto is_plain = [](const State& state) {
    return !state.pieced() && state.region.wrapped.empty();
  };
  if (is_plain(now) && is_plain(before)) {
    compare_answers(now, before, changed);
  } else {
    const Window both = now.frame.clipped(before.frame);
    for (const TileKey key : tiles_owning(both, 0))
      compare_samples(now, before, key.owned().clipped(both), changed);
  }
  std::erase(changed, Window());
  return SampleSet(changed).parts();
}

}  // namespace terrace
