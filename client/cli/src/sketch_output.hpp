#pragma once

#include <filesystem>

#include "terrace/products/product_file.hpp"

namespace terrace::inline client_cli {

// Writes a sketch's curves, a map of them, or the surface that is filled from them. The terrain
// came by Via::kSketch, or else the sketch is `drawn_here` from its heights.
ProductFile write_sketched(const std::filesystem::path& path, const Request& request,
                           const Terrain& terrain, bool drawn_here);

}  // namespace terrace::inline client_cli
