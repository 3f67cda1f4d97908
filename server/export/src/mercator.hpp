// The tiles of Web Mercator, with rows from the north.
#pragma once

#include <algorithm>
#include <cmath>
#include <glm/trigonometric.hpp>
#include <numbers>

#include "terrace/core/wgs84.hpp"
#include "terrace/export/export.hpp"
#include "terrace/products/resampling.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {

inline constexpr int kMapPixels = 256;
// From the map's middle to its edge, in its metres.
inline constexpr double kHalfMap = std::numbers::pi * wgs84::kEquatorRadius;

inline double pixel_degrees(int zoom) {
  return std::ldexp(360.0 / kMapPixels, -zoom);
}

inline int last_map_zoom(const WebMapExtent& map_extent) {
  return zoom_resolving(map_extent.samples_per_degree(WebProjection::kMercator) * pixel_degrees(0));
}

inline bool is_on_map(WebTile tile) {
  return std::min({tile.zoom, tile.x, tile.y}) >= 0 && tile.zoom <= kDeepestZoom &&
         std::max(tile.x, tile.y) < 1 << tile.zoom;
}

inline LonLat place_of_pixel(WebTile tile, double column, double row) {
  const double size = pixel_degrees(tile.zoom);
  const double northing = 180 - (1.0 * tile.y * kMapPixels + row) * size;
  return {(1.0 * tile.x * kMapPixels + column) * size - 180,
          glm::degrees(std::atan(std::sinh(glm::radians(northing))))};
}

inline DegreeBox box_of(WebTile tile) {
  const LonLat first = place_of_pixel(tile, 0, 0);
  const LonLat last = place_of_pixel(tile, kMapPixels, kMapPixels);
  return {first.lon, last.lat, last.lon, first.lat};
}

inline PlacedGrid grid_of(WebTile tile) {
  const double size = pixel_degrees(tile.zoom) * kHalfMap / 180;
  return {{.crs = "EPSG:3857",
           .origin = {(1.0 * tile.x * kMapPixels + 0.5) * size - kHalfMap,
                      kHalfMap - (1.0 * tile.y * kMapPixels + 0.5) * size},
           .column = {size, 0},
           .row = {0, -size}},
          {0, 0, kMapPixels, kMapPixels}};
}

// The columns and rows of the tiles that a box meets.
inline Window tiles_meeting(const DegreeBox& box, int zoom) {
  const auto index = [&](double degrees) {
    return std::clamp(static_cast<int>(std::ldexp((degrees + 180) / 360, zoom)), 0,
                      (1 << zoom) - 1);
  };
  const auto row = [&](double latitude) {
    return index(-glm::degrees(std::asinh(std::tan(
        glm::radians(std::clamp(latitude, -wgs84::kMercatorLimit, wgs84::kMercatorLimit))))));
  };
  return {index(box.west), row(box.north), index(box.east) + 1, row(box.south) + 1};
}

}  // namespace terrace::inline exports
