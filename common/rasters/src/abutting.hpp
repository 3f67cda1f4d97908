#pragma once

// Tiles of one survey, which must be resampled as one raster for no seam to show between them.

#include <vector>

#include "source.hpp"

namespace terrace::inline rasters {

struct Abutter {
  const Source* source = nullptr;
  Window window;  // its samples, counted from those of the source that it abuts
};
using Abutters = std::vector<Abutter>;

// For each source, those on its own lattice and vertical datum that touch it. One that circles the
// Earth abuts itself.
std::vector<Abutters> find_abutters(std::span<const Source* const> sources);

}  // namespace terrace::inline rasters
