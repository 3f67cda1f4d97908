#pragma once

#include <filesystem>

#include "terrace/core/place.hpp"

namespace terrace::inline tracks {

// The lines of a GPX or GeoJSON file, told apart by content. A file with no line gives its
// waypoints, each as a line of one point.
Track read_track(const std::filesystem::path& path);

// The polygons of a GeoJSON file, each as its rings. Throws if it has none.
std::vector<Track> read_polygons(const std::filesystem::path& path);

}  // namespace terrace::inline tracks
