// What a user wants of a file, beyond its region and its error. The programs and HTTP share it.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/request.hpp"
#include "terrace/products/outlines.hpp"
#include "terrace/tracks/track_file.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline products {

struct OutputUnit {
  const char* name = "m";
  double metres = 1;
};

struct Shaping {
  std::optional<std::string> crs;
  std::optional<Metres> resolution;
  OutputUnit z_unit;
  bool fill_voids = false;
  Quantity product = Quantity::kHeight;
  std::optional<double> contours;  // their interval, in `z_unit`
  std::optional<Outlines> clip;
  std::optional<double> slope_over;  // degrees
  bool map = false;
  std::optional<int> heightmap;  // its side
  // What a map shows besides the ground.
  TrackFile marks;
  std::string credit;

  [[nodiscard]] bool resamples() const { return crs || resolution; }
  [[nodiscard]] bool plain() const {
    return !resamples() && z_unit.metres == 1 && !fill_voids && product == Quantity::kHeight &&
           !contours && !clip && !slope_over && !map && !heightmap;
  }
};

// One flag, or the parameter of the same name. `parse` throws Fault::kBadRequest.
struct ShapingOption {
  const char* name;
  const char* value;  // null for a flag that takes none
  const char* help;
  void (*parse)(const std::string& text, Shaping& shaping);
};

// All but the clip, whose polygons each face reads in its own way.
std::span<const ShapingOption> shaping_options();

// Adds what the format implies, and throws unless it can hold the rest. A viewshed has `verdicts`.
void settle_shaping(Shaping& shaping, const OutputFormat& format, bool verdicts = false);

// The raster to fetch for it. A mesh keeps half of the tolerance for its triangles. Only a
// resolution or a heightmap needs the dataset.
Request request_for(const Shaping& shaping, const OutputFormat& format, Request asked,
                    const DatasetInfo* dataset);

}  // namespace terrace::inline products
