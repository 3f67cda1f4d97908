#pragma once

#include <filesystem>

#include "terrace/core/request.hpp"
#include "terrace/terrain/sketched_region.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline client_cli {

// The curves of a terrain that came by Via::kSketch, or those made from its heights.
struct BoundedSketch {
  SketchedRegion region;
  Metres max_error;
};
BoundedSketch sketch_from_heights(const Terrain& terrain, const Quality& quality);

// Whether the file shows the curves themselves, rather than the surface filled from them.
bool shows_curves(const std::filesystem::path& path);
// Returns how many curves and points it holds.
std::size_t write_sketch(const std::filesystem::path& path, const BoundedSketch& sketch,
                         const GridGeometry& grid, const Window& frame);

Mesh filled_mesh(const SketchedRegion& sketch);
HeightField filled_raster(const SketchedRegion& sketch, const GridGeometry& grid,
                          const Window& frame);

}  // namespace terrace::inline client_cli
