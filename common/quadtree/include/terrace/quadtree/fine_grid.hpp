#pragma once

// Positions on every level at once, negative levels included.

#include <cmath>
#include <cstdint>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {

// A FinePoint counts 2^-kFineShift of a level-0 sample.
inline constexpr int kFineShift = 20;
inline constexpr std::int64_t kFineSample = std::int64_t{1} << kFineShift;
using FinePoint = Point<std::int64_t>;

constexpr double to_samples(std::int64_t fine) {
  return static_cast<double>(fine) / kFineSample;
}

constexpr GridPoint to_grid_point(FinePoint point) {
  return {to_samples(point.x), to_samples(point.y)};
}

inline FinePoint to_fine_point(GridPoint point) {
  return {std::llround(point.x * kFineSample), std::llround(point.y * kFineSample)};
}

struct FinePointHash {
  std::size_t operator()(FinePoint point) const noexcept {
    return static_cast<std::uint64_t>(point.x) * 0x9E3779B97F4A7C15 +
           static_cast<std::uint64_t>(point.y);
  }
};

// A rectangle with its border.
struct FineBox {
  FinePoint first;
  FinePoint last;

  bool operator==(const FineBox&) const = default;
  [[nodiscard]] bool contains(FinePoint p) const {
    return p.x >= first.x && p.x <= last.x && p.y >= first.y && p.y <= last.y;
  }
  // Whether they share more than a border.
  [[nodiscard]] bool overlaps(const FineBox& other) const {
    return other.first.x < last.x && other.last.x > first.x && other.first.y < last.y &&
           other.last.y > first.y;
  }
  // For a point that it contains.
  [[nodiscard]] bool on_border(FinePoint p) const {
    return p.x == first.x || p.x == last.x || p.y == first.y || p.y == last.y;
  }
};

constexpr std::int64_t fine_side(int level) {
  return std::int64_t{1} << (level + kTileShift + kFineShift);
}

constexpr FineBox square_of(TileKey key) {
  const std::int64_t side = fine_side(key.level);
  return {{key.x * side, key.y * side}, {(key.x + 1) * side, (key.y + 1) * side}};
}

constexpr TileKey key_at(FinePoint point, int level) {
  const int shift = level + kTileShift + kFineShift;
  return {level, static_cast<std::int32_t>(point.x >> shift),
          static_cast<std::int32_t>(point.y >> shift)};
}

}  // namespace terrace
