#include "terrace/products/shaping.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/products/resampling.hpp"

namespace terrace::inline products {
namespace {

double parse_length(const std::string& text) {
  constexpr double kLeast = 1e-3;
  const double length = parse_number(text);
  if (length >= kLeast && length <= 1e8) return length;
  throw Error(Fault::kBadRequest,
              in_quotes(text) + " cannot be used; give a length from " + decimal(kLeast));
}

// A flag gives no text, and a parameter may.
bool parse_switch(const std::string& text) {
  return parse_choice(text, {"0", "false", "1", "true", ""}) >= 2;
}

double longer_cell_of(const DatasetInfo& dataset) {
  const MapPoint cell = cell_size_of({dataset.geometry, dataset.extent});
  return std::max(cell.x, cell.y);
}

// The coarsest whose samples are no further apart than the output's. Empty if the server's own
// choice is as good.
std::optional<int> level_for_resolution(Metres resolution, const Place& place,
                                        const DatasetInfo& dataset) {
  constexpr double kNearly = 1.02;
  const Region region = resolve_place(place, dataset);
  const MapPoint cell = cell_size_of({dataset.geometry, region.frame()});
  int level = std::clamp(static_cast<int>(std::floor(
                             std::log2(kNearly * resolution.value / std::max(cell.x, cell.y)))),
                         dataset.finest_level, coarsest_raster_level(dataset));
  while (level > 0 && std::min(refined(region.window, -level).width(),
                               refined(region.window, -level).height()) < 2)
    --level;
  return dataset.layered() || level > 0 ? std::optional(level) : std::nullopt;
}

}  // namespace

std::span<const ShapingOption> shaping_options() {
  static constexpr auto kOptions = std::to_array<ShapingOption>({
      {"crs", "CRS", "Resample to this, such as EPSG:32633; local is metres from the centre",
       [](const std::string& text, Shaping& shaping) {
         grid_in_crs(text, {});
         shaping.crs = text;
       }},
      {"resolution", "M", "Resample to square cells of this size",
       [](const std::string& text, Shaping& shaping) {
         shaping.resolution = {parse_length(text)};
       }},
      {"z-unit", "m|ft|us-ft", "The unit of the heights that are written",
       [](const std::string& text, Shaping& shaping) {
         constexpr std::array<OutputUnit, 3> kUnits{
             {{}, {"ft", 0.3048}, {"US survey foot", 1200.0 / 3937}}};
         shaping.z_unit = kUnits[parse_choice(text, {"m", "ft", "us-ft"})];
       }},
      {"fill-voids", nullptr, "Interpolate across voids; a second band marks where",
       [](const std::string& text, Shaping& shaping) { shaping.fill_voids = parse_switch(text); }},
      {"product", "hillshade|slope|aspect", "Write this in place of heights; angles are in degrees",
       [](const std::string& text, Shaping& shaping) {
         shaping.product =
             static_cast<Quantity>(parse_choice(text, {"height", "hillshade", "slope", "aspect"}));
       }},
      {"contours", "INTERVAL", "Write contours this far apart, in the unit of the heights",
       [](const std::string& text, Shaping& shaping) { shaping.contours = parse_length(text); }},
      {"slope-over", "DEGREES", "Write where the ground is steeper: 1 certainly, 2 possibly, 0 not",
       [](const std::string& text, Shaping& shaping) {
         shaping.slope_over = parse_number(text);
         if (!(shaping.slope_over > 0 && shaping.slope_over < 90))
           throw Error(Fault::kBadRequest,
                       in_quotes(text) + " is no slope; give degrees between 0 and 90");
       }},
      {"heightmap", "SIDE", "Write a square of 16-bit heights for a game engine, as a .png or .r16",
       [](const std::string& text, Shaping& shaping) {
         shaping.heightmap = whole_within(2, limits::kMaxHeightmapSide)(text);
       }},
      {"map", nullptr, "Draw a sheet to navigate by, as a .pdf, .png or .kmz",
       [](const std::string& text, Shaping& shaping) { shaping.map = parse_switch(text); }},
  });
  return kOptions;
}

void settle_shaping(Shaping& shaping, const OutputFormat& format, bool verdicts) {
  const auto require = [](bool sound, const std::string& message) {
    if (!sound) throw Error(Fault::kBadRequest, message);
  };
  const bool heights = shaping.product == Quantity::kHeight;
  require(shaping.heightmap || format.extension != "r16",
          "that format holds a heightmap; give its side with 'heightmap'");
  if (shaping.heightmap) {
    require(format.holds_heightmap, "a heightmap has 16 bits; choose " +
                                        list_extensions(".", &OutputFormat::holds_heightmap));
    return require(heights && shaping.z_unit.metres == 1 && !shaping.contours && !shaping.clip &&
                       !shaping.slope_over && !shaping.map,
                   "a heightmap is a whole square of heights in metres; leave out any product, "
                   "unit, contours or clip");
  }
  shaping.map |= format.holds_map && !format.has<RasterWriter>();
  verdicts |= shaping.slope_over.has_value();
  if (shaping.map || verdicts) {
    require(heights && shaping.z_unit.metres == 1 && !shaping.fill_voids,
            "that output is made from the real heights in metres; leave out any product, unit or "
            "filling of voids");
  }
  if (shaping.map) {
    return require(format.holds_map,
                   "a map is a picture; choose " + list_extensions(".", &OutputFormat::holds_map));
  }
  require(format.extension != "kmz" || !shaping.crs,
          "a KMZ is always in degrees; leave out the CRS");
  if (verdicts) {
    return require(
        !format.is_mesh() && !shaping.contours,
        "that output is a raster or polygons; choose .tif, .png, .kmz, .gpkg or .geojson, "
        "and contours only on a map");
  }
  require(!shaping.contours || format.contour_driver != nullptr,
          "contours are lines; choose " + list_extensions(".", [](const OutputFormat& other) {
            return other.contour_driver != nullptr;
          }));
  require(shaping.contours || !format.has<std::monostate>(),
          "that format holds contours; give their interval with 'contours'");
  require(shaping.contours || shaping.plain() || !format.is_curves(),
          "a sketch keeps the dataset's grid and unit; ask for contours, or write a raster");
  require(
      heights || format.has<RasterWriter>(),
      "that product is a raster; choose " + list_extensions(".", &OutputFormat::has<RasterWriter>));
  require(shaping.z_unit.metres == 1 ||
              (heights && !format.holds_map && (!format.is_mesh() || format.in_crs_units)),
          "that output has no heights in a unit of your choice; leave out the unit");
}

Request request_for(const Shaping& shaping, const OutputFormat& format, Request asked,
                    const DatasetInfo* dataset) {
  if (shaping.plain()) return asked;
  asked.via = Via::kGrid;
  if (shaping.clip && std::holds_alternative<WholeDataset>(asked.place))
    asked.place = box_around(*shaping.clip);
  // A heightmap takes the square around a disc, and the cells that its corners lie in.
  if (auto* around = std::get_if<Corridor>(&asked.place); shaping.heightmap && around != nullptr)
    around->within.value = 1.42 * around->within.value + 2 * longer_cell_of(*dataset);
  if (auto* tolerance = std::get_if<MaxError>(&asked.quality);
      tolerance != nullptr && format.is_mesh()) {
    tolerance->metres.value /= 2;
  } else if (tolerance != nullptr && shaping.heightmap) {
    // Room for rounding the dataset's whole range of heights to 16 bits.
    const double rounding = to_metres(1.0 * dataset->highest - dataset->lowest).value / 131'000 +
                            2 * tolerance->metres.value / 131'000;
    tolerance->metres.value = std::max(tolerance->metres.value - rounding - 1e-4, 0.0);
  }
  if (shaping.resolution && !asked.level)
    asked.level = level_for_resolution(*shaping.resolution, asked.place, *dataset);
  return asked;
}

}  // namespace terrace::inline products
