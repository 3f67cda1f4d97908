#pragma once

#include <filesystem>
#include <span>

#include "terrace/core/bytes.hpp"
#include "terrace/core/curve.hpp"
#include "terrace/core/grid_geometry.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline writers {

// Writes curves and points atomically, each with its `kind`, its greatest `height` and its `fall`
// from there to its lowest. A .geojson is in degrees on WGS 84; a .gpkg is in the grid's CRS, with
// the layers "curves" and "points".
void write_curves(const std::filesystem::path& path, std::span<const Curve> curves,
                  const GridGeometry& geometry);

// The same file in memory.
Bytes curve_bytes(const OutputFormat& format, std::span<const Curve> curves,
                  const GridGeometry& geometry);

}  // namespace terrace::inline writers
