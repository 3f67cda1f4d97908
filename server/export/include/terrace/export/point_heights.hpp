#pragma once

#include <span>
#include <vector>

#include "terrace/core/interpolation.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

struct PointHeight {
  double metres = 0;  // NaN in a void, and outside
  bool inside = false;
};

// From the stored samples, in the order of `points`.
std::vector<PointHeight> heights_at(TileSource& source, std::span<const LonLat> points,
                                    Interpolation method, int threads = 1);
// The same for points of the stored level 0. One that is NaN lies outside.
std::vector<PointHeight> heights_at(TileSource& source, std::span<const GridPoint> points,
                                    Interpolation method, int threads = 1);

}  // namespace terrace::inline exports
