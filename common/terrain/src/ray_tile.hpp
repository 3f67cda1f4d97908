#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "terrace/core/tile_key.hpp"

namespace terrace {

// A line in a terrain's frame: x and y in samples and z in metres, each at a share of its run.
struct FrameRay {
  double x = 0;
  double y = 0;
  double z = 0;
  double dx = 0;
  double dy = 0;
  double dz = 0;
};

// One tile's ground, under a pyramid of the greatest height in each square of it. A ray passes over
// a square in one step if it stays above that.
class RayTile {
 public:
  // Gives the share of the first hit between two shares, or NaN, for cells that are not plain.
  using Careful = std::function<double(double begin, double end)>;

  // `metres` has each vertex, NaN in a void. Only the cells of `plain` are sure to be as it says.
  RayTile(TileKey key, std::span<const double> metres, const Window& plain);

  [[nodiscard]] TileKey key() const { return key_; }
  // The share of the first hit between two shares, which lie over the tile; or NaN.
  [[nodiscard]] double first_hit(const FrameRay& ray, double begin, double end,
                                 const Careful& careful) const;

 private:
  static constexpr int level_start(int level) {
    return (4 * kTileCells * kTileCells - (4 * kTileCells * kTileCells >> 2 * level)) / 3;
  }
  [[nodiscard]] double hit_in_cell(int x, int y, const FrameRay& ray, double begin,
                                   double end) const;

  TileKey key_;
  double base_ = 0;  // that heights count from, so that floats keep their tenths of a millimetre
  std::vector<float> heights_;
  std::vector<float> tops_;  // of each cell, then of each square of two, and so on
};

}  // namespace terrace
