#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "terrace/core/bytes.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/core/units.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline writers {

// What a raster's values are. Angles are in degrees, and a hillshade runs from 1 to 255.
// The last two are a Verdict's numbers.
enum class Quantity : std::uint8_t {
  kHeight,
  kHillshade,
  kSlope,
  kAspect,
  kVisibility,
  kSteepness
};

constexpr bool is_verdict(Quantity quantity) {
  return quantity >= Quantity::kVisibility;
}

struct RasterFacts {
  Step precision;                   // a GeoTIFF is Float32 down to 1 cm, and Float64 below
  std::string vertical_datum;       // empty if unknown
  std::optional<Metres> max_error;  // guaranteed
  // For compressing. GDAL has one pool for that, in which a server's requests would wait for each
  // other, so a server leaves this at 1.
  int threads = 1;
  std::uint64_t revision = 0;  // 0 if it is of no one revision
  Quantity quantity = Quantity::kHeight;
  std::string unit = "m";
  std::string bound;  // in words, where `max_error` is not simply that of each value
  // 1 where a void has been filled, on the same grid. A GeoTIFF gets it as a second band.
  std::optional<HeightField> filled;
  double nodata = kVoidHeight;  // of a GeoTIFF
  std::string title;            // of a KMZ
};

// Writes a raster atomically, with any side files that say where it lies. The field is read
// from the top in strips that end on multiples of 256 rows; for a .png, twice.
void write_raster(const std::filesystem::path& path, const HeightField& field,
                  const RasterFacts& facts);

// The files beside a PNG that say where it lies. `grid` counts from its first pixel.
void write_position_files(const std::filesystem::path& path, const GridGeometry& grid);

// Of one value in a GeoTIFF.
std::size_t sample_bytes_of(const RasterFacts& facts);

// As GDAL and the world file give it, from the corner of the first cell.
std::array<double, 6> geotransform_of(const HeightField& field);

// The same file in memory, without those.
Bytes raster_bytes(const OutputFormat& format, const HeightField& field, const RasterFacts& facts);

}  // namespace terrace::inline writers
