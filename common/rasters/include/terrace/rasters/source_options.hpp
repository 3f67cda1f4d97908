#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace terrace::inline rasters {

enum class HeightUnit : std::uint8_t { kMetre, kFoot, kUsSurveyFoot };

// From "m", "ft" or "us-ft". Throws for anything else.
HeightUnit height_unit_named(std::string_view name);

// What the user says about the files. Each overrides what the files say themselves.
struct SourceOptions {
  std::optional<std::string> crs;  // "EPSG:n", WKT or a PROJ string
  std::optional<HeightUnit> z_unit;
  std::optional<double> nodata;  // as stored, before any scale; void beside the declared value
  std::optional<int> band;       // from 1; counts subdatasets in a file that has no bands itself
  std::optional<std::string> vertical_datum;
};

}  // namespace terrace::inline rasters
