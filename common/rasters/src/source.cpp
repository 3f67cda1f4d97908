#include "source.hpp"

#include <cmath>
#include <map>

#include "height_unit.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/geodesy/vertical_datum.hpp"

namespace terrace::inline rasters {
namespace {

// The deepest trench and the highest summit, with room to spare.
bool is_earthly(double metres) {
  return metres >= -12'000 && metres <= 9'900;
}

// Common fills that a unit or a scale can bring within Earth's range.
bool looks_like_fill(double stored) {
  const double size = std::abs(stored);
  return size >= 9999 && (stored == -9999 || size == 32767 || stored == -32768 || stored == 65535 ||
                          stored == -99999);
}

}  // namespace

Source::Source(SourceFile file, StoredRaster raster, const SourceOptions& options,
               CrsCatalogue& catalogue, ImportReport& notes)
    : file_(std::move(file)), raster_(std::move(raster)) {
  const SourceCrs crs = settle_crs(options, catalogue, notes);
  raster_.geometry.crs = crs.horizontal;
  raster_.geometry.geographic = crs.geographic;
  raster_.geometry.unit_metres = crs.geographic ? 1 : crs.unit;
  check_position(crs, options.crs.has_value());
  snap_to_the_globe(notes);
  if (geometry().local()) {
    notes.notices.push_back(about("is on the local site grid " + in_quotes(crs.name) +
                                  ", so it has no longitudes; --crs overrides that"));
  } else if (!has_shift_to_wgs84(crs.horizontal)) {
    notes.warnings.push_back(about(
        "is on a datum with no known shift to WGS 84, so longitudes may be out by hundreds of "
        "metres; give its true CRS, or one with +towgs84, in --crs"));
  }

  const double unit = settle_unit(options, crs, notes);
  const bool depths = crs.depths || raster_.depths;
  scale_ = raster_.scale * (depths ? -unit : unit);
  offset_ = raster_.offset * (depths ? -unit : unit);
  if (scale_ == 0 || !std::isfinite(scale_ + offset_)) {
    file_.refuse("has a scale or offset that leaves no heights; correct it with gdal_edit");
  }
  if (unit != 1)
    notes.notices.push_back(about("is in " + unit_symbol(unit) + ", converted to metres"));
  if (raster_.scale != 1 || raster_.offset != 0) {
    notes.notices.push_back(about("has scale " + decimal(raster_.scale) + " and offset " +
                                  decimal(raster_.offset) + ", which are applied"));
  }
  for (const std::string& doubt : raster_.doubts) notes.warnings.push_back(about(doubt));
  if (raster_.named_depth && !depths) {
    notes.warnings.push_back(
        about("calls its values depths, which are taken as heights; if they grow downwards, add "
              "+5715 to the EPSG code in --crs"));
  }
  if (depths) notes.notices.push_back(about("holds depths, converted to heights"));
  if (options.nodata) {
    const bool single = raster_.float32 && std::abs(*options.nodata) < 3.4028235e38;
    nodata_ = single ? static_cast<float>(*options.nodata) : *options.nodata;
  }

  const GridGeometry& grid = geometry();
  const MapPoint metres = grid.metres_per_unit(grid.to_map(centre_of(window())));
  facts_ = {.name = file_.name,
            .format = raster_.format,
            .width = window().width(),
            .height = window().height(),
            .band = raster_.band,
            .crs_name = crs.name,
            .cell_size = {std::sqrt(cell_area(grid) * metres.x * metres.y)},
            .height_unit = unit_symbol(unit),
            .vertical_datum = options.vertical_datum
                                  ? canonical_vertical_datum(*options.vertical_datum)
                              : crs.vertical_datum.empty() ? raster_.vertical_datum
                                                           : crs.vertical_datum};
}

SourceCrs Source::settle_crs(const SourceOptions& options, CrsCatalogue& catalogue,
                             ImportReport& notes) {
  const std::optional<SourceCrs>& own = catalogue.find(raster_.geometry.crs);
  if (options.crs) {
    std::optional<SourceCrs> given = catalogue.find(*options.crs);
    if (!given) {
      throw Error(Fault::kBadRequest, "--crs " + in_quotes(*options.crs) +
                                          " is no geographic or projected CRS; give one as "
                                          "EPSG:n, WKT or a PROJ string, or 'local'");
    }
    if (own && own->horizontal != given->horizontal) {
      notes.notices.push_back(about("says " + own->name + ", which --crs overrides"));
    }
    if (given->vertical_unit) {
      raster_.unit.clear();
    } else if (own) {
      given->vertical_datum = own->vertical_datum;
      given->vertical_unit = own->vertical_unit;
      given->depths = own->depths;
    }
    return *given;
  }
  if (own) return *own;
  if (!raster_.lon_lat_axes)
    file_.refuse(
        "has no CRS; give it with --crs, such as --crs EPSG:32633, or --crs local for a site's own "
        "grid");
  notes.notices.push_back(about(
      "has no CRS, and its longitudes and latitudes are taken as WGS 84; --crs overrides that"));
  return *catalogue.find(std::string(kWgs84));
}

void Source::check_position(const SourceCrs& crs, bool crs_was_given) {
  const GridGeometry& grid = geometry();
  if (!std::isnormal(cell_area(grid)) || !std::isfinite(grid.origin.x + grid.origin.y)) {
    file_.refuse("has cells of no size; correct its georeferencing with gdal_edit");
  }
  if (crs.geographic && std::abs(crs.unit - 1) > 1e-9) {
    file_.refuse("has angles that are not degrees; reproject it with gdalwarp, or give --crs");
  }
  if (grid.local()) return;
  const auto right = static_cast<double>(window().x1 - 1);
  const auto bottom = static_cast<double>(window().y1 - 1);
  // A row of cells may straddle a pole.
  const double pole = 90 + std::min(std::abs(grid.row.y) / 2, 1.0);
  const bool like_degrees = std::ranges::all_of(
      std::array<GridPoint, 4>{{{0, 0}, {right, 0}, {0, bottom}, {right, bottom}}},
      [&](GridPoint corner) {
        const MapPoint place = grid.to_map(corner);
        return std::abs(place.x) <= 540 && std::abs(place.y) <= pole;
      });
  // No survey has millimetre cells at the very origin of its projection.
  const bool impossible =
      crs.geographic ? !like_degrees : like_degrees && !crs_was_given && cell_area(grid) < 1e-4;
  if (impossible || !Projector(grid).to_lon_lat(centre_of(window()))) {
    file_.refuse("cannot be in " + crs.name + ", since it starts at " + decimal(grid.origin.x) +
                 ", " + decimal(grid.origin.y) + "; give its true CRS with --crs");
  }
}

// Longitudes stored with few digits leave a grid just short of the globe, or just past it.
void Source::snap_to_the_globe(ImportReport& notes) {
  GridGeometry& grid = raster_.geometry;
  if (!grid.geographic || grid.column.y != 0 || grid.row.x != 0) return;
  const double columns = 360 / grid.column.x;
  const double whole = std::round(columns);
  const double spare = static_cast<double>(window().width()) - whole;
  if (spare < 0 || spare > 1 || whole < 1 || std::abs(columns - whole) > 0.25) return;
  if (std::abs(columns - whole) > 1e-6) {
    notes.notices.push_back(about("circles the Earth, so its cell width of " +
                                  decimal(grid.column.x) + " degrees is taken as 360/" +
                                  decimal(whole)));
  }
  grid.column.x = 360 / whole;
  if (std::abs(grid.origin.x) < 1e-12) grid.origin.x = 0;
}

double Source::settle_unit(const SourceOptions& options, const SourceCrs& crs,
                           ImportReport& notes) const {
  if (options.z_unit) return length_of(*options.z_unit);
  const std::optional<double> of_band = length_named(raster_.unit);
  if (crs.vertical_unit) {
    // A band's "feet" does not say which foot; the CRS does.
    if (of_band && std::abs(*of_band / *crs.vertical_unit - 1) > 1e-4) {
      file_.refuse("gives its heights in both " + unit_symbol(*of_band) + " and " +
                   unit_symbol(*crs.vertical_unit) + "; say which with --z-unit");
    }
    return *crs.vertical_unit;
  }
  if (of_band) return *of_band;
  if (!is_one_of(first_word(raster_.unit), {"", "none", "unknown", "unspecified", "undefined"})) {
    file_.refuse("holds values in " + in_quotes(raster_.unit) +
                 ", which is no known length; if they are heights, give --z-unit");
  }
  if (!crs.geographic && crs.unit != 1) {
    notes.warnings.push_back(about("has positions in " + unit_symbol(crs.unit) +
                                   " and no unit for its heights, which are taken as metres; if "
                                   "they are feet, give --z-unit ft or --z-unit us-ft"));
  }
  return 1;
}

void Source::read(const Window& part, std::span<double> metres) const {
  raster_.read(part, metres);
  bool met_fill = false;
  for (double& value : metres) {
    if (value == nodata_) value = kVoidHeight;
    if (std::isnan(value)) continue;
    const double height = in_metres(value);
    const bool earthly = is_earthly(height);
    met_fill = met_fill || !earthly || looks_like_fill(value);
    value = earthly ? height : kVoidHeight;
  }
  if (met_fill) met_fill_ = true;
}

void Source::warn_of_reading(ImportReport& notes) const {
  for (const std::string& line :
       raster_.gdal_warnings ? raster_.gdal_warnings->all() : std::set<std::string>()) {
    notes.warnings.push_back(about("made GDAL warn: " + line));
  }
  if (!met_fill_) return;
  std::int64_t unearthly = 0;
  double example = 0;
  std::map<double, std::int64_t> suspects;
  std::vector<double> values;
  for_each_chunk(window(), 4096, 256, [&](const Window& part) {
    values.resize(part.area());
    raster_.read(part, values);
    for (const double value : values) {
      if (std::isnan(value) || value == nodata_) continue;
      if (!is_earthly(in_metres(value))) {
        if (unearthly++ == 0) example = value;
      } else if (looks_like_fill(value)) {
        ++suspects[value];
      }
    }
  });
  const auto samples = [](std::int64_t count) {
    return std::to_string(count) + (count == 1 ? " sample" : " samples");
  };
  if (unearthly > 0) {
    notes.warnings.push_back(about("has " + samples(unearthly) +
                                   " beyond any height on Earth, such as " + decimal(example) +
                                   ", taken as void; --nodata declares a fill value"));
  }
  for (const auto& [value, count] : suspects) {
    notes.warnings.push_back(about("has " + samples(count) + " of exactly " + decimal(value) +
                                   ", kept as terrain; if that marks a void, give --nodata " +
                                   decimal(value)));
  }
}

std::string Source::about(const std::string& remark) const {
  return in_quotes(file_.name) + " " + remark;
}

}  // namespace terrace::inline rasters
