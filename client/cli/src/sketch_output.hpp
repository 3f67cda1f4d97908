#pragma once

#include <filesystem>

#include "terrace/terrain/terrain.hpp"

namespace terrace::inline client_cli {

// All of these are for terrain that came by Via::kSketch.

// Whether the file shows the curves themselves, rather than the surface filled from them.
bool shows_curves(const std::filesystem::path& path);
// Returns how many curves and points it holds.
std::size_t write_sketch(const std::filesystem::path& path, const Terrain& terrain,
                         const GridGeometry& grid, Metres error);

Mesh filled_mesh(const Terrain& terrain);
HeightField filled_raster(const Terrain& terrain);

}  // namespace terrace::inline client_cli
