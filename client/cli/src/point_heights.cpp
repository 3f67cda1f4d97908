#include "point_heights.hpp"

#include <cmath>
#include <limits>
#include <map>

#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline client_cli {
namespace {

constexpr double kNoHeight = std::numeric_limits<double>::quiet_NaN();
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
  if (heights.with_sources) {
    row["source_id"] = point.source ? Json(point.source->id) : Json();
    row["source"] = point.source ? Json(point.source->name) : Json();
  }
  return row;
}

std::string csv_field(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : decimal(value.get<double>());
  const std::string text = printable(value.get<std::string>());
  // A spreadsheet would run what starts like a formula.
  std::string field = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

void name_sources(const PointFlags& flags, PointHeights& heights) {
  const Projector projector(heights.dataset.geometry, heights.dataset.extent);
  std::vector<MapPoint> places;
  places.reserve(heights.points.size());
  for (const HeightPoint& point : heights.points) {
    places.push_back(heights.dataset.geometry.to_map(
        projector.to_grid(point.station.point).value_or(GridPoint{NAN, NAN})));
  }
  ClientOptions options = flags.client;
  options.revision = heights.dataset.revision;
  const auto sources = Client(flags.url, options).sources_at(places);
  for (std::size_t i = 0; i < sources.size(); ++i) heights.points[i].source = sources[i];
  heights.with_sources = true;
}

using PlacedPoints = std::vector<std::pair<HeightPoint*, MapPoint>>;

// By the level of the finest source at each. Those outside the dataset are left out.
std::map<int, PlacedPoints> points_by_level(PointHeights& heights) {
  const DatasetInfo& dataset = heights.dataset;
  const Projector projector(dataset.geometry, dataset.extent);
  const PointSampler sampler(dataset);
  std::map<int, PlacedPoints> levels;
  for (HeightPoint& point : heights.points) {
    point.height = kNoHeight;
    const auto at = projector.to_grid(point.station.point);
    if (const auto place = at ? sampler.locate(*at) : std::nullopt)
      levels[place->level].emplace_back(&point, dataset.geometry.to_map(*at));
  }
  if (!levels.empty()) return levels;
  throw Error(Fault::kBadRequest,
              "no point lies within the dataset; give longitude first, and see its extent with "
              "'terrace info'");
}

Terrain fetch_around(Client& client, const PointFlags& flags, const DatasetInfo& dataset, int level,
                     const PlacedPoints& points) {
  const MapPoint cell = cell_metres(seen_from(dataset, level));
  // A cubic reaches two cells each way, and a projection may understate their size.
  Corridor near{.within = {2.5 * std::hypot(cell.x, cell.y)}};
  for (const auto& [point, place] : points)
    near.track.push_back({{longitude_near(point->station.point.lon, 0), point->station.point.lat}});
  // A raster may be pieced from any streams in the cache, and brings no finer level with it.
  const bool offline = flags.client.offline;
  return client.fetch(
      {std::move(near), MaxError{{flags.max_error.value / error_gain(flags.interpolation)}},
       offline || dataset.layered() ? Via::kGrid : Via::kMesh,
       offline ? std::nullopt : std::optional(level), true},
      {stop_on_signal()});
}

// False if the heights came from more than one revision.
bool fetch_one_revision(Client& client, const PointFlags& flags, PointHeights& heights) {
  const DatasetInfo described = heights.dataset;
  const std::map<int, PlacedPoints> levels = points_by_level(heights);
  heights.max_error = {};
  heights.caveats.clear();
  for (const auto& [level, points] : levels) {
    const Terrain terrain = fetch_around(client, flags, described, level, points);
    if (level != levels.begin()->first && terrain.dataset().revision != heights.dataset.revision)
      return false;
    heights.dataset.revision = terrain.dataset().revision;
    for (const auto& [point, place] : points) {
      const auto height = terrain.height_at(place, flags.interpolation);
      if (height) point->height = height->value.value;
    }
    const double ticks =
        error_gain(flags.interpolation) * terrain.max_error()->value * kTicksPerMetre;
    heights.max_error = std::max(heights.max_error, to_metres(round_error_up(ticks)));
    const int held_level = described.finest_level - terrain.dataset().finest_level;
    if (held_level > level) {
      heights.caveats = {
          "some points have finer data than the cache holds; fetch them online for it"};
    }
  }
  return true;
}

}  // namespace

void PointFlags::add_to(Command& command) {
  command.option("--max-error", "M", "Fetch less, for heights within this (default: 0)",
                 into(max_error, parse_tolerance));
  command.option("--interpolation", "nearest|bilinear|cubic", "Between samples (default: bilinear)",
                 into(interpolation, parse_interpolation));
  command.flag("--source", "Also say which source gave each height", source);
  command.flag("--json", "Print JSON instead of CSV", json);
  add_client_flags(command, client);
  add_revision_flag(command, client);
  client.resolve_place = resolve_place;
}

MapPoint cell_metres(const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const MapPoint unit = ground_metres_per_unit(
      grid, grid.geographic ? MapPoint() : grid.to_map(centre_of(dataset.extent)));
  return {std::hypot(grid.column.x * unit.x, grid.column.y * unit.y),
          std::hypot(grid.row.x * unit.x, grid.row.y * unit.y)};
}

void fetch_heights(Client& client, const PointFlags& flags, PointHeights& heights) {
  // Points on several levels take several fetches, between which an edit may land.
  constexpr int kTries = 3;
  for (int tried = 1; !fetch_one_revision(client, flags, heights); ++tried) {
    if (tried == kTries) {
      throw Error(Fault::kConflict, flags.client.offline
                                        ? "the cache has these points from different revisions; "
                                          "ask for fewer at once, or fetch them online"
                                        : "the dataset keeps changing; ask for fewer points");
    }
    heights.dataset = client.info();
  }
  if (flags.source) name_sources(flags, heights);
  if (flags.max_error.value > 0 && flags.max_error < heights.max_error)
    heights.caveats.push_back(looser_than_asked(heights.max_error));
  for (const std::string& caveat : heights.caveats) print_note(caveat);
}

std::string heights_csv(const PointHeights& heights) {
  std::string csv = heights.along_track ? "line,distance," : "";
  csv += heights.with_sources ? "lon,lat,height,max_error,source_id,source\n"
                              : "lon,lat,height,max_error\n";
  for (const HeightPoint& point : heights.points) {
    for (const Json& value : row_of(heights, point)) {
      csv += csv_field(value) + ",";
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
                  {"notes", heights.caveats},
                  {"points", points}}) +
         "\n";
}

}  // namespace terrace::inline client_cli
