#include "constraints.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "diamond_traits.hpp"

namespace terrace::inline ingestion {
namespace {

constexpr std::uint8_t kLand = 1;
constexpr std::uint8_t kSea = 2;
constexpr std::uint8_t kGap = 4;
constexpr std::uint8_t kFocused = 8;

// The first row or column of a tile at or after `place`; one past its last if there is none.
int first_line_from(double place) {
  return static_cast<int>(std::clamp<double>(std::ceil(place), 0, kTileSide));
}

// Fills by the even-odd rule, with the polygon moved east by `shift`.
void mark_polygon(const GridGeometry& ground, const MapPolygon& polygon, double shift,
                  Traits& traits) {
  const auto place = [&](MapPoint point) { return ground.to_grid({point.x + shift, point.y}); };
  std::vector<std::pair<int, int>> crossings;  // row, column
  for (const auto& ring : polygon) {
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const GridPoint a = place(ring[i]);
      const GridPoint b = place(ring[(i + 1) % ring.size()]);
      const int end = first_line_from(std::max(a.y, b.y));
      for (int y = first_line_from(std::min(a.y, b.y)); y < end; ++y) {
        crossings.emplace_back(y, first_line_from(a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)));
      }
    }
  }
  std::ranges::sort(crossings);
  for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
    const auto [y, from] = crossings[i];
    for (int x = from; x < crossings[i + 1].second; ++x) traits[vertex_index(x, y)] |= kFocused;
  }
}

}  // namespace

void weigh_constraints(const Leaf& leaf, const MeshSettings& settings,
                       std::span<double> importance) {
  if (settings.focus.empty() && settings.coast_weight == 1) return;
  Traits traits(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) {
    if (leaf.draft.known(i)) {
      traits[i] = leaf.draft.tile.heights[i] > 0 ? kLand : kSea;
    } else if (leaf.inside.contains(SamplePos{i % kTileSide, i / kTileSide})) {
      traits[i] = kGap;
    }
  }
  // Longitudes recur, and the grid's need not be the polygon's.
  const int turns = leaf.ground.geographic ? 1 : 0;
  for (const MapPolygon& polygon : settings.focus) {
    for (int turn = -turns; turn <= turns; ++turn) {
      mark_polygon(leaf.ground, polygon, 360.0 * turn, traits);
    }
  }
  const Traits diamonds = traits_of_diamonds(leaf.draft.tile.key, traits);
  for (int i = 0; i < kTileVertices; ++i) {
    const unsigned sides = diamonds[i] & (kLand | kSea | kGap);
    if (std::popcount(sides) > 1) importance[i] *= settings.coast_weight;
    if ((diamonds[i] & kFocused) != 0) importance[i] *= settings.focus_weight;
  }
}

}  // namespace terrace::inline ingestion
