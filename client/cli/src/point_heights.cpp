#include "point_heights.hpp"

#include <cmath>
#include <limits>

#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline client_cli {
namespace {

constexpr double kNoHeight = std::numeric_limits<double>::quiet_NaN();
// The most that the sizes of a cubic's weights add up to, by which it can magnify an error.
constexpr double kCubicGain = 1.5625;

double rounded_to(double value, double steps) {
  return std::round(value * steps) / steps;
}

// A height that is NaN becomes null.
Json row_of(const PointHeights& heights, const HeightPoint& point) {
  constexpr double kStepsPerDegree = 1e10;
  Json row = Json::object();
  if (heights.along_track) {
    row = {{"line", point.line + 1}, {"distance", rounded_to(point.station.distance.value, 1000)}};
  }
  const bool found = !std::isnan(point.height);
  row["lon"] = rounded_to(longitude_near(point.station.point.lon, 0), kStepsPerDegree);
  row["lat"] = rounded_to(point.station.point.lat, kStepsPerDegree);
  row["height"] = found ? Json(rounded_to(point.height, kTicksPerMetre)) : Json();
  row["max_error"] = found ? Json(heights.max_error.value) : Json();
  return row;
}

}  // namespace

void PointFlags::add_to(Command& command) {
  command.option("--max-error", "M", "Fetch less, for heights within this (default: 0)",
                 into(max_error, parse_tolerance));
  command.option("--interpolation", "nearest|bilinear|cubic", "Between samples (default: bilinear)",
                 into(interpolation, parse_interpolation));
  command.flag("--json", "Print JSON instead of CSV", json);
  add_client_flags(command, client);
  client.resolve_place = resolve_place;
}

MapPoint cell_metres(const GridGeometry& grid) {
  const MapPoint unit = grid.metres_per_unit({0, 0});
  return {std::hypot(grid.column.x * unit.x, grid.column.y * unit.y),
          std::hypot(grid.row.x * unit.x, grid.row.y * unit.y)};
}

void fetch_heights(Client& client, const PointFlags& flags, PointHeights& heights) {
  const int level = heights.dataset.finest_level;
  const DatasetInfo dataset = seen_from(heights.dataset, level);
  const Projector projector(dataset.geometry, dataset.extent);
  const MapPoint cell = cell_metres(dataset.geometry);
  // A cubic reaches two cells each way, and a projection may understate their size.
  Corridor near{.within = {2.5 * std::hypot(cell.x, cell.y)}};
  std::vector<std::pair<HeightPoint*, GridPoint>> inside;
  const GridPoint middle = centre_of(dataset.extent);
  for (HeightPoint& point : heights.points) {
    point.height = kNoHeight;
    const auto at = projector.to_grid(point.station.point);
    if (at && 2 * std::abs(at->x - middle.x) <= static_cast<double>(dataset.extent.width()) &&
        2 * std::abs(at->y - middle.y) <= static_cast<double>(dataset.extent.height())) {
      inside.emplace_back(&point, *at);
      near.track.push_back({{longitude_near(point.station.point.lon, 0), point.station.point.lat}});
    }
  }
  if (inside.empty()) {
    throw Error(Fault::kBadRequest,
                "no point lies within the dataset; give longitude first, and see its extent with "
                "'terrace info'");
  }
  const double gain = flags.interpolation == Interpolation::kCubic ? kCubicGain : 1;
  // A raster may be pieced from any streams in the cache.
  const Via via = flags.client.offline ? Via::kGrid : Via::kMesh;
  const Terrain terrain = client.fetch(
      {std::move(near), MaxError{{flags.max_error.value / gain}}, via, level}, {stop_on_signal()});
  const std::function sample = [&](SamplePos at) {
    const auto height = terrain.height_at(
        dataset.geometry.to_map({static_cast<double>(at.x), static_cast<double>(at.y)}));
    return height ? height->value.value : kNoHeight;
  };
  for (const auto& [point, at] : inside)
    point->height = interpolate(flags.interpolation, at, sample);
  heights.max_error = to_metres(round_error_up(gain * terrain.max_error()->value * kTicksPerMetre));
  heights.dataset = terrain.dataset();
}

std::string heights_csv(const PointHeights& heights) {
  std::string csv = heights.along_track ? "line,distance," : "";
  csv += "lon,lat,height,max_error\n";
  for (const HeightPoint& point : heights.points) {
    for (const Json& value : row_of(heights, point)) {
      csv += (value.is_null() ? "" : decimal(value.get<double>())) + ",";
    }
    csv.back() = '\n';
  }
  return csv;
}

std::string heights_json(const PointHeights& heights) {
  Json points = Json::array();
  for (const HeightPoint& point : heights.points) points.push_back(row_of(heights, point));
  const std::string& datum = heights.dataset.vertical_datum;
  return to_line({{"revision", heights.dataset.revision},
                  {"vertical_datum", datum.empty() ? Json() : Json(datum)},
                  {"max_error", heights.max_error.value},
                  {"points", points}}) +
         "\n";
}

}  // namespace terrace::inline client_cli
