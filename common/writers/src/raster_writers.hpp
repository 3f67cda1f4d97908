#pragma once

#include <gdal_priv.h>
#include <algorithm>
#include <bit>
#include <vector>

#include "destination.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline writers {

// 256, or a lower power of two where that many rows would take too much memory.
inline std::int64_t strip_rows(const Window& window) {
  constexpr std::uint64_t kStripSamples = std::uint64_t{1} << 24;
  return static_cast<std::int64_t>(
      std::clamp<std::uint64_t>(std::bit_floor(kStripSamples / window.width()), 1, 256));
}

// Calls `visit` with each row's heights, from the top.
template <class Visit>
void for_each_row(const HeightField& field, Visit visit) {
  const Window& window = field.window;
  const std::int64_t rows = strip_rows(window);
  std::vector<double> metres;
  for (std::int64_t y = window.y0 & -rows; y < window.y1; y += rows) {
    const Window strip = window.clipped({window.x0, y, window.x1, y + rows});
    metres.resize(strip.area());
    field.read(strip, metres);
    for (std::int64_t row = 0; row < strip.height(); ++row) {
      visit(std::span<const double>(metres).subspan(row * strip.width(), strip.width()));
    }
  }
}

GDALDataType sample_type_for(const RasterFacts& facts);
// Its place, its CRS and the facts.
void describe_raster(GDALDataset& dataset, const HeightField& field, const RasterFacts& facts);

void write_xyz(const Destination& destination, const HeightField& field, const RasterFacts& facts);
void write_geotiff(const Destination& destination, const HeightField& field,
                   const RasterFacts& facts);
void write_ascii_grid(const Destination& destination, const HeightField& field,
                      const RasterFacts& facts);
void write_kmz(const Destination& destination, const HeightField& field, const RasterFacts& facts);
void write_relief_picture(const Destination& destination, const HeightField& field,
                          const RasterFacts& facts);

}  // namespace terrace::inline writers
