#include "ray_tile.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {
namespace {

constexpr float kNoTop = -std::numeric_limits<float>::infinity();
// Of a cell that has a void corner.
constexpr double kNotPlain = -1;

// One coordinate, mirrored if need be so that it rises.
struct RisingAxis {
  RisingAxis(double from, double run)
      : mirror(run < 0 ? kTileCells - 1 : 0),
        origin(run < 0 ? kTileCells - from : from),
        pace(std::abs(run)),
        share_per_cell(1 / std::max(pace, 1e-200)) {}

  [[nodiscard]] int cell_at(double share, int first, int end) const {
    return std::max(first, std::min(static_cast<int>(origin + share * pace), end - 1));
  }
  // A ray along the far border has its origin on that edge, and never reaches it.
  [[nodiscard]] double share_at(int edge) const {
    return (edge - origin + 1e-100) * share_per_cell;
  }

  int mirror;
  double origin;
  double pace;
  double share_per_cell;
};

}  // namespace

RayTile::RayTile(TileKey key, std::span<const double> metres, const Window& plain)
    : key_(key), heights_(kTileVertices), tops_(level_start(kTileShift) + 1) {
  const auto first = std::ranges::find_if(metres, [](double at) { return !std::isnan(at); });
  base_ = first != metres.end() ? std::round(*first) : 0;
  std::ranges::transform(metres, heights_.begin(),
                         [&](double at) { return static_cast<float>(at - base_); });
  for (int y = 0; y < kTileCells; ++y) {
    for (int x = 0; x < kTileCells; ++x) {
      const float* corner = &heights_[vertex_index(x, y)];
      // Each maximum passes over a NaN.
      const float top =
          std::max({kNoTop, corner[0], corner[1], corner[kTileSide], corner[kTileSide + 1]});
      tops_[y * kTileCells + x] = plain.contains(SamplePos{x, y}) ? top : -kNoTop;
    }
  }
  for (int level = 1; level <= kTileShift; ++level) {
    const int side = kTileCells >> level;
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const float* below = &tops_[level_start(level - 1) + 4 * y * side + 2 * x];
        tops_[level_start(level) + y * side + x] =
            std::max({below[0], below[1], below[2 * side], below[2 * side + 1]});
      }
    }
  }
}

double RayTile::hit_in_cell(int x, int y, const FrameRay& ray, double begin, double end) const {
  const float* corner = &heights_[vertex_index(x, y)];
  // Seen so that the diagonal runs from the first corner to the last.
  const bool main = has_main_diagonal(x, y);
  const double first = corner[main ? 0 : 1];
  const double along = corner[main ? 1 : 0];
  const double down = corner[kTileSide + (main ? 0 : 1)];
  const double last = corner[kTileSide + (main ? 1 : 0)];
  if (std::isnan(first + along + down + last)) return kNotPlain;
  const double u = main ? ray.x - x : x + 1 - ray.x;
  const double du = main ? ray.dx : -ray.dx;
  const double v = ray.y - y;
  const auto clearance = [&](double share) {
    const double right = u + share * du;
    const double lower = v + share * ray.dy;
    const double side = right > lower ? along : down;
    return ray.z + share * ray.dz -
           (first + std::max(right, lower) * (side - first) +
            std::min(right, lower) * (last - side));
  };
  const double crossing = (v - u) / (du - ray.dy);
  const double middle = crossing > begin && crossing < end ? crossing : end;
  const double before = clearance(begin);
  const double between = clearance(middle);
  const double after = clearance(end);
  if (std::min(std::min(before, between), after) > 0) return NAN;
  if (before <= 0) return begin;
  return between <= 0 ? begin + (middle - begin) * before / (before - between)
                      : middle + (end - middle) * between / (between - after);
}

double RayTile::first_hit(const FrameRay& given, double begin, double end,
                          const Careful& careful) const {
  constexpr int kFirstLevel = 3;
  static constexpr auto kStarts = [] {
    std::array<int, kTileShift + 1> starts{};
    for (int level = 0; level <= kTileShift; ++level) starts[level] = level_start(level);
    return starts;
  }();
  const double scale = 1 / static_cast<double>(key_.spacing());
  const FrameRay ray{given.x * scale - 1.0 * key_.x * kTileCells,
                     given.y * scale - 1.0 * key_.y * kTileCells,
                     given.z - base_,
                     given.dx * scale,
                     given.dy * scale,
                     given.dz};
  const RisingAxis across(ray.x, ray.dx);
  const RisingAxis down(ray.y, ray.dy);
  const bool falls = ray.dz < 0;
  const double share_per_metre = falls ? 1 / ray.dz : 0;
  int x = across.cell_at(begin, 0, kTileCells);
  int y = down.cell_at(begin, 0, kTileCells);
  double share = begin;
  for (int level = kFirstLevel;;) {
    const int next_x = (x | ((1 << level) - 1)) + 1;
    const int next_y = (y | ((1 << level) - 1)) + 1;
    const double to_x = across.share_at(next_x);
    const double to_y = down.share_at(next_y);
    const double exit = std::max(share, std::min(std::min(to_x, to_y), end));
    const int column = (x ^ across.mirror) >> level;
    const int row = (y ^ down.mirror) >> level;
    const double top = tops_[kStarts[level] + (row << (kTileShift - level)) + column];
    if (ray.z + (falls ? exit : share) * ray.dz <= top) {
      if (level > 0) {
        // Nothing can be met before the ray has come down to the top.
        if (falls) share = std::min(exit, std::max(share, (top - ray.z) * share_per_metre));
        x = across.cell_at(share, x, next_x);
        y = down.cell_at(share, y, next_y);
        --level;
        continue;
      }
      double hit = std::isinf(top) ? kNotPlain : hit_in_cell(column, row, ray, share, exit);
      if (hit == kNotPlain) hit = careful(share, exit);
      if (!std::isnan(hit)) return hit;
    }
    const bool sideways = to_x <= to_y;
    const int edge = sideways ? next_x : next_y;
    if (exit >= end || edge == kTileCells) return NAN;
    share = exit;
    x = sideways ? next_x : across.cell_at(share, x, next_x);
    y = sideways ? down.cell_at(share, y, next_y) : next_y;
    level = std::min(level + 1, std::countr_zero(static_cast<unsigned>(edge)));
  }
}

}  // namespace terrace
