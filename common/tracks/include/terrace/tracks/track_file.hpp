#pragma once

#include <filesystem>
#include <functional>

#include "terrace/core/mesh_settings.hpp"
#include "terrace/core/place.hpp"

namespace terrace::inline tracks {

// The lines of a GPX or GeoJSON file, told apart by content. A file with no line gives its
// waypoints, each as a line of one point. Points that a device logged without a fix are left out,
// and `note` is told.
Track read_track(const std::filesystem::path& path,
                 const std::function<void(const std::string&)>& note = {});

// The polygons of a GeoJSON file, in a grid's CRS. Throws if it has none.
std::vector<MapPolygon> read_map_polygons(const std::filesystem::path& path,
                                          const GridGeometry& grid);

}  // namespace terrace::inline tracks
