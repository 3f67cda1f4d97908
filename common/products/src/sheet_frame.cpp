#include "sheet_frame.hpp"

#include <cmath>
#include <numbers>

#include "terrace/core/error.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/places/coordinates.hpp"

namespace terrace::inline products {
namespace {

// Past this, one zone's grid would not do, and the sheet is in degrees.
constexpr double kWidestZoneMetres = 1e6;

void name_grid_line(MapGridLine& line, double value, double step, bool degrees) {
  if (degrees) {
    value = line.easting ? longitude_near(value, 0) : value;
    line.digits = rounded_text(std::abs(value), 5) + "°" +
                  (line.easting ? (value < 0 ? "W" : "E") : (value < 0 ? "S" : "N"));
    return;
  }
  // As on a topographic map: hundreds of kilometres in small digits, and then kilometres.
  if (value < 1e5 || step < 10) {
    (value < 1e4 ? line.digits : line.lead) = rounded_text(value, 3);
    return;
  }
  const std::string text = rounded_text(value, 0);
  line.lead = text.substr(0, text.size() - 5);
  line.digits = text.substr(text.size() - 5, step >= 1000 ? 2 : step >= 100 ? 3 : 4);
  if (step < 1000) line.digits.insert(2, ".");
}

}  // namespace

SheetFrame::SheetFrame(const PlacedGrid& source, const std::optional<std::string>& crs,
                       bool overlay) {
  GridGeometry sheet = grid_crs_ = source.geometry;
  grid_name_ = "the site's own";
  if (sheet.local() && (crs || overlay)) {
    throw Error(Fault::kBadRequest,
                "the dataset's grid is tied to no place; write a .pdf or a .png, with no CRS");
  }
  if (!sheet.local()) {
    middle_ = Projector(sheet).to_lon_lat(centre_of(source.window)).value_or(LonLat());
    const MapPoint cell = cell_size_of(source);
    const bool wide =
        std::max(cell.x * static_cast<double>(source.window.width()),
                 cell.y * static_cast<double>(source.window.height())) > kWidestZoneMetres;
    const GridZone zone = grid_zone_of(*middle_);
    const std::string degrees(kWgs84);
    grid_crs_ = grid_in_crs(crs.value_or(wide ? degrees : zone.crs), *middle_);
    grid_name_ = crs.value_or(wide ? "degrees on WGS 84" : zone.name + " on WGS 84, as in MGRS");
    if (overlay) {
      sheet = grid_in_crs(degrees, {});
    } else if (crs || (wide && sheet.geographic)) {
      sheet = grid_crs_;
    } else if (!wide && !is_true_to_scale(source)) {
      sheet = grid_in_crs("local", *middle_);
    }
  }
  const MapPoint cell = cell_size_of(source);
  const PlacedGrid rough =
      grid_around(source, sheet,
                  Metres{std::max(cell.x * static_cast<double>(source.window.width()),
                                  cell.y * static_cast<double>(source.window.height())) /
                         4000});
  const MapPoint centre = rough.geometry.to_map(centre_of(rough.window));
  const MapPoint unit = ground_metres_per_unit(rough.geometry, centre);
  layout_ = SheetLayout::around(
      {static_cast<double>(rough.window.width()) * rough.geometry.column.x * unit.x,
       static_cast<double>(rough.window.height()) * -rough.geometry.row.y * unit.y});
  const double metres = layout_.metres_per_point() / kGroundPixelsPerPoint;
  pixels_ = {rough.geometry,
             {0, 0, std::llround(layout_.frame.x * kGroundPixelsPerPoint),
              std::llround(layout_.frame.y * kGroundPixelsPerPoint)}};
  GridGeometry& grid = pixels_.geometry;
  grid.column = {metres / unit.x, 0};
  grid.row = {0, -metres / unit.y};
  const GridPoint half = centre_of(pixels_.window);
  grid.origin = {centre.x - half.x * grid.column.x, centre.y - half.y * grid.row.y};
}

PlacedGrid SheetFrame::page_pixels() const {
  const auto ground_pixels = [](double points) {
    return std::llround(points * kGroundPixelsPerPoint);
  };
  const Window page =
      Window{0, 0, ground_pixels(layout_.page.x), ground_pixels(layout_.page.y)}.shifted(
          -ground_pixels(layout_.corner.x), -ground_pixels(layout_.corner.y));
  const Window pixels{0, 0, std::llround(layout_.page.x * kSheetPixelsPerPoint),
                      std::llround(layout_.page.y * kSheetPixelsPerPoint)};
  return {stretched_over({pixels_.geometry, page}, pixels), pixels};
}

GridPoint SheetFrame::point_of_pixel(GridPoint pixel) {
  return {(pixel.x + 0.5) / kGroundPixelsPerPoint, (pixel.y + 0.5) / kGroundPixelsPerPoint};
}

MapLine SheetFrame::points_of(std::vector<MapPoint> places, const std::string& crs) const {
  // Cairo's coordinates overflow not far past this.
  constexpr double kFurthestPoints = 1e6;
  const GridGeometry& grid = pixels_.geometry;
  CrsTransform(crs, grid.crs).forward(places);
  const double longitude = grid.to_map(centre_of(pixels_.window)).x;
  MapLine line;
  for (MapPoint place : places) {
    if (grid.geographic) place.x = longitude_near(place.x, longitude);
    const GridPoint point = point_of_pixel(grid.to_grid(place));
    if (std::abs(point.x) + std::abs(point.y) < kFurthestPoints) line.push_back(point);
  }
  return line;
}

std::optional<double> SheetFrame::north() const {
  constexpr double kStep = 1e-4;
  if (!middle_ || std::abs(middle_->lat) > 90 - kStep) return std::nullopt;
  const MapLine way = points_of(
      {{middle_->lon, middle_->lat}, {middle_->lon, middle_->lat + kStep}}, std::string(kWgs84));
  if (way.size() < 2) return std::nullopt;
  return std::atan2(way[1].x - way[0].x, way[0].y - way[1].y);
}

std::string SheetFrame::add_grid(std::vector<MapGridLine>& lines) const {
  constexpr double kLeastPointsApart = 36;
  constexpr int kPieces = 24;
  const bool degrees = grid_crs_.geographic;
  const PlacedGrid box = grid_around(pixels_, grid_crs_, Metres{4 * layout_.metres_per_point()});
  const MapPoint least = box.geometry.to_map({-2, static_cast<double>(box.window.y1 + 1)});
  const MapPoint most = box.geometry.to_map({static_cast<double>(box.window.x1 + 1), -2});
  double step = round_step_above(kLeastPointsApart / 4 * box.geometry.column.x);
  // Grid references are read from kilometre squares, so those are kept where they are not too few.
  if (!degrees && step < 1000 && step >= 200 && std::min(most.x - least.x, most.y - least.y) > 3000)
    step = 1000;
  for (const bool easting : {true, false}) {
    const auto axis = easting ? &MapPoint::x : &MapPoint::y;
    for (auto count = std::llround(std::ceil(least.*axis / step));
         static_cast<double>(count) * step <= most.*axis; ++count) {
      const double value = static_cast<double>(count) * step;
      std::vector<MapPoint> places;
      for (int i = 0; i <= kPieces; ++i) {
        MapPoint& place = places.emplace_back(std::lerp(least.x, most.x, 1.0 * i / kPieces),
                                              std::lerp(least.y, most.y, 1.0 * i / kPieces));
        place.*axis = value;
      }
      MapGridLine line{.easting = easting};
      if (grid_crs_.crs == pixels_.geometry.crs) {
        for (const MapPoint place : places)
          line.line.push_back(point_of_pixel(pixels_.geometry.to_grid(place)));
      } else {
        line.line = points_of(std::move(places), grid_crs_.crs);
      }
      name_grid_line(line, value, step, degrees);
      if (line.line.size() > 1) lines.push_back(std::move(line));
    }
  }
  const std::string apart = degrees                      ? rounded_text(step, 5) + "°"
                            : grid_crs_.unit_metres == 1 ? length_text(step)
                                                         : rounded_text(step, 3) + " of its units";
  return "Grid: " + printable(grid_name_) + ", with lines " + apart + " apart.";
}

}  // namespace terrace::inline products
