#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "terrace/core/curve.hpp"
#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline cartography {

struct SketchMap {
  GridGeometry geometry;
  Window window;
  std::vector<Curve> curves;
  Metres max_error;
  // Fills `metres` with every 2^level-th sample of the surface, row by row; NaN marks a void.
  // `nodes` is in units of that spacing.
  std::function<void(const Window& nodes, int level, std::span<double> metres)> read;
};

// Writes a .png of about 1200 pixels, atomically: shading, contours, the curves, named heights, a
// graticule, a scale bar and a legend.
void write_sketch_map(const std::filesystem::path& path, const SketchMap& map);

}  // namespace terrace::inline cartography
