#include "terrace/tracks/track_file.hpp"

#include <cmath>
#include <fstream>
#include <ranges>

#include "kmz_archive.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/files/text_reader.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "track_parts.hpp"

namespace terrace::inline tracks {

void TrackParts::start_line() {
  if (lines_.empty() || !lines_.back().empty()) lines_.emplace_back();
}

void TrackParts::add_to_line(LonLat point) {
  lines_.back().push_back(checked(point));
}

void TrackParts::add_waypoint(LonLat point, std::string_view name) {
  waypoints_.push_back({checked(point), printable(trimmed(name))});
}

void TrackParts::name_last_point(std::string_view name) {
  waypoints_.push_back({lines_.back().back(), printable(name)});
}

void TrackParts::start_polygon() {
  start_line();
  first_ring_ = lines_.size() - 1;
}

void TrackParts::end_polygon() {
  polygons_.emplace_back(lines_.begin() + static_cast<std::ptrdiff_t>(first_ring_), lines_.end());
}

LonLat TrackParts::checked(LonLat point) {
  const bool on_earth = std::abs(point.lon) <= 360 && std::abs(point.lat) <= 90;  // false for NaN
  if (!on_earth) {
    file_.refuse("has a point at longitude " + decimal(point.lon) + ", latitude " +
                 decimal(point.lat) + "; save it in degrees on WGS 84, longitude first");
  }
  if (++points_ > limits::kMaxTrackPoints) {
    file_.refuse(
        "has over " + std::to_string(limits::kMaxTrackPoints) + " points; simplify or split it",
        Fault::kTooLarge);
  }
  return point;
}

Track TrackFile::course() const {
  Track track = lines;
  for (const Waypoint& waypoint : lines.empty() ? waypoints : std::vector<Waypoint>())
    track.push_back({waypoint.place});
  return track;
}

TrackFile TrackParts::finish() {
  std::erase(lines_, std::vector<LonLat>());
  TrackFile found{std::move(lines_), std::move(waypoints_), !polygons_.empty()};
  const Track track = found.course();
  // Without a fix, many devices log 0, 0. A track that does pass there has other points near it.
  constexpr double kNearZeroDegrees = 2;
  const auto is_zero = [](LonLat point) { return point.lon == 0 && point.lat == 0; };
  const auto is_near = [&](LonLat point) {
    return !is_zero(point) && std::hypot(point.lon, point.lat) <= kNearZeroDegrees;
  };
  auto points = std::views::join(track);
  if (std::ranges::none_of(points, is_near) && !std::ranges::all_of(points, is_zero)) {
    skipped_ += std::ranges::count_if(points, is_zero);
    for (std::vector<LonLat>& line : found.lines) std::erase_if(line, is_zero);
    std::erase(found.lines, std::vector<LonLat>());
    std::erase_if(found.waypoints, [&](const Waypoint& point) { return is_zero(point.place); });
  }
  if (track.empty()) file_.refuse("has no points; give a file with a track, a route or a line");
  return found;
}

std::vector<Track> TrackParts::finish_polygons() {
  if (may_be_ring_ && lines_.front().size() >= 3) return {finish().lines};
  if (polygons_.empty()) file_.refuse("has no polygon; give a file with one");
  return std::move(polygons_);
}

namespace {

TrackParts read_parts(const SourceFile& file) {
  const std::string remedy = "; give a GPX, KML, GeoJSON or CSV file";
  if (std::filesystem::is_directory(file.path)) file.refuse("is a folder" + remedy);
  std::ifstream stream(file.path, std::ios::binary);
  TextReader reader(
      file,
      [&](std::span<char> buffer) {
        if (stream.read(buffer.data(), std::ssize(buffer)).bad()) file.refuse_as_damaged("");
        return static_cast<std::size_t>(stream.gcount());
      },
      TextReader::Letters::kUtf8);
  if (reader.opening().starts_with("PK\3\4"))
    reader = TextReader(file, open_kmz(file), TextReader::Letters::kUtf8);
  std::string text;
  while (const auto line = reader.next_line()) {
    if (text.size() + line->size() >= limits::kMaxTrackFileBytes) {
      file.refuse(
          "is over " + std::to_string(limits::kMaxTrackFileBytes) + " bytes; simplify or split it",
          Fault::kTooLarge);
    }
    text.append(*line) += '\n';
  }
  TrackParts parts(file);
  const std::size_t start = text.find_first_not_of(" \t\n\x1E");
  if (start == std::string::npos) file.refuse("is empty" + remedy);
  const char first = text[start];
  if (first == '<') {
    read_xml(text, parts);
  } else if (first == '{' || first == '[' || first == '/') {
    read_geojson(text, parts);
  } else {
    read_csv(text, parts);
  }
  return parts;
}

}  // namespace

Track read_track(const std::filesystem::path& path,
                 const std::function<void(const std::string&)>& note) {
  return read_track_file(path, note).course();
}

TrackFile read_track_file(const std::filesystem::path& path,
                          const std::function<void(const std::string&)>& note) {
  const SourceFile file = local_file(path);
  TrackParts parts = read_parts(file);
  TrackFile track = parts.finish();
  if (note && parts.skipped() > 0) {
    note(in_quotes(file.name) + " has " + std::to_string(parts.skipped()) +
         (parts.skipped() == 1 ? " point" : " points") + " logged without a fix, left out");
  }
  return track;
}

std::vector<MapPolygon> read_map_polygons(const std::filesystem::path& path,
                                          const GridGeometry& grid) {
  const SourceFile file = local_file(path);
  const CrsTransform from_degrees(kWgs84, grid.crs);
  std::vector<MapPolygon> polygons;
  for (const Track& rings : read_parts(file).finish_polygons()) {
    MapPolygon& polygon = polygons.emplace_back();
    for (const auto& ring : rings) {
      auto& placed = polygon.emplace_back();
      for (const LonLat point : ring) placed.push_back({point.lon, point.lat});
      from_degrees.forward(placed);
      for (std::size_t i = 0; i < ring.size(); ++i) {
        if (!std::isfinite(placed[i].x + placed[i].y)) {
          throw Error(Fault::kBadRequest,
                      in_quotes(path.string()) + " reaches outside the dataset's CRS; clip it");
        }
        // A change of datum wraps longitudes, which would tear a ring that passes 180 degrees.
        if (grid.geographic) placed[i].x = longitude_near(placed[i].x, ring[i].lon);
      }
    }
  }
  return polygons;
}

}  // namespace terrace::inline tracks
