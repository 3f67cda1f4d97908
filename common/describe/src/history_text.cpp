#include "terrace/describe/history_text.hpp"

#include <array>
#include <cmath>
#include <ctime>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline descriptions {
namespace {

double tidy_degrees(double degrees) {
  return std::round(degrees * 1e7) / 1e7 + 0.0;
}

Json sources_json(std::span<const SourceInfo> sources, const DatasetInfo& dataset) {
  Json list = Json::array();
  for (const SourceInfo& source : sources) list.push_back(source_json(source, dataset));
  return list;
}

std::string source_lines(const std::string& verb, std::span<const SourceInfo> sources,
                         std::uint64_t count) {
  std::string text;
  for (const SourceInfo& source : sources)
    text +=
        "    " + verb + " source " + std::to_string(source.id) + ": " + source_label(source) + "\n";
  if (count > sources.size())
    text += "    and " + std::to_string(count - sources.size()) + " more\n";
  return text;
}

// Anticlockwise and closed. Empty if part of it lies off the Earth.
Json ring_around(const Window& window, const GridGeometry& grid) {
  const Projector projector(grid);
  const std::array<GridPoint, 5> corners{{{0, 0}, {0, 1}, {1, 1}, {1, 0}, {0, 0}}};
  const double middle = projector.to_lon_lat(centre_of(window)).value_or(LonLat()).lon;
  Json ring = Json::array();
  for (const GridPoint corner : corners) {
    const MapPoint place = grid.to_map(
        {static_cast<double>(window.x0) - 0.5 + corner.x * static_cast<double>(window.width()),
         static_cast<double>(window.y0) - 0.5 + corner.y * static_cast<double>(window.height())});
    const auto degrees = projector.to_lon_lat(grid.to_grid(
        grid.geographic ? MapPoint{place.x, std::clamp(place.y, -90.0, 90.0)} : place));
    if (!degrees) return {};
    const double east = grid.geographic ? place.x - grid.to_map(centre_of(window)).x : 0;
    ring.push_back(
        {tidy_degrees(longitude_near(degrees->lon, middle + east)), tidy_degrees(degrees->lat)});
  }
  return ring;
}

}  // namespace

std::string time_text(std::int64_t seconds) {
  const std::time_t time = seconds;
  std::tm parts{};
  std::array<char, 40> text{};
  if (seconds == 0 || gmtime_r(&time, &parts) == nullptr) return "";
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", &parts)};
}

Json box_json(const Window& window, int level, const DatasetInfo& dataset) {
  if (window.empty() || dataset.geometry.local()) return {};
  const auto [west, south, east, north] =
      bounds_in_degrees({.geometry = grid_of_level(dataset.geometry, level), .extent = window});
  return {tidy_degrees(west), tidy_degrees(south), tidy_degrees(east), tidy_degrees(north)};
}

std::string source_label(const SourceInfo& source) {
  return source.name.empty() ? "(unnamed)" : printable(source.name);
}

Json source_json(const SourceInfo& source, const DatasetInfo& dataset) {
  return {{"id", source.id},
          {"name", source.name},
          {"revision", source.revision},
          {"level", source.level},
          {"width", source.extent.width()},
          {"height", source.extent.height()},
          {"bbox", box_json(source.extent, source.level, dataset)}};
}

Json log_json(std::span<const Revision> log, const DatasetInfo& dataset) {
  Json list = Json::array();
  for (const Revision& revision : log) {
    const Window& footprint = revision.footprint;
    list.push_back({{"revision", revision.number},
                    {"stamp", revision.stamp},
                    {"time", revision.time == 0 ? Json() : Json(time_text(revision.time))},
                    {"action", name_of(revision.action)},
                    {"author", revision.author},
                    {"message", revision.message},
                    {"bbox", box_json(footprint, 0, dataset)},
                    {"footprint", {footprint.x0, footprint.y0, footprint.x1, footprint.y1}},
                    {"sources", sources_json(revision.added, dataset)},
                    {"source_count", revision.added_count},
                    {"removed", sources_json(revision.removed, dataset)},
                    {"removed_count", revision.removed_count}});
  }
  return {{"revisions", list}};
}

std::string log_text(std::span<const Revision> log, const DatasetInfo& dataset) {
  std::string text;
  for (const Revision& revision : log) {
    text += "revision " + std::to_string(revision.number) + "  " +
            std::string(name_of(revision.action));
    if (revision.time != 0) text += "  " + time_text(revision.time);
    if (!revision.author.empty()) text += "  by " + printable(revision.author);
    text += "\n";
    if (!revision.message.empty()) text += "    " + printable(revision.message) + "\n";
    text += source_lines("added", revision.added, revision.added_count) +
            source_lines("removed", revision.removed, revision.removed_count);
    if (const Json box = box_json(revision.footprint, 0, dataset); !box.is_null()) {
      const std::string numbers = to_line(box);
      text += "    within " + numbers.substr(1, numbers.size() - 2) + "\n";
    }
  }
  return text;
}

Json source_feature(const SourceInfo& source, std::span<const Window> coverage,
                    const DatasetInfo& dataset) {
  Json polygons = Json::array();
  for (const Window& window : dataset.geometry.local() ? coverage.first(0) : coverage) {
    const Json ring = ring_around(window, grid_of_level(dataset.geometry, source.level));
    if (!ring.is_null()) polygons.push_back(Json::array({ring}));
  }
  Json properties = source_json(source, dataset);
  properties.erase("bbox");
  return {{"type", "Feature"},
          {"id", source.id},
          {"properties", properties},
          {"geometry",
           polygons.empty() ? Json() : Json{{"type", "MultiPolygon"}, {"coordinates", polygons}}}};
}

}  // namespace terrace::inline descriptions
