#pragma once

#include <filesystem>
#include <functional>

#include "terrace/core/mesh_settings.hpp"
#include "terrace/core/place.hpp"

namespace terrace::inline tracks {

struct Waypoint {
  LonLat place;
  std::string name;  // printable UTF-8
};

struct TrackFile {
  Track lines;
  std::vector<Waypoint> waypoints;
  bool has_polygon = false;  // whose rings are among the lines

  // The lines, or with none each waypoint as a line of one point.
  [[nodiscard]] Track course() const;
};

// GPX, KML, KMZ, GeoJSON or CSV, told apart by content. Points that a device logged without a fix
// are left out, and `note` is told.
TrackFile read_track_file(const std::filesystem::path& path,
                          const std::function<void(const std::string&)>& note = {});

// Its course.
Track read_track(const std::filesystem::path& path,
                 const std::function<void(const std::string&)>& note = {});

// The polygons of such a file, in a grid's CRS. Throws if it has none.
std::vector<MapPolygon> read_map_polygons(const std::filesystem::path& path,
                                          const GridGeometry& grid);

}  // namespace terrace::inline tracks
