// Polygons that a user clips to.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrace/core/height_field.hpp"
#include "terrace/core/mesh_settings.hpp"
#include "terrace/core/place.hpp"

namespace terrace::inline products {

struct Outlines {
  std::string crs;
  std::vector<MapPolygon> polygons;
};

// From GeoJSON, KML, KMZ, a GeoPackage or a Shapefile. Throws if there is none.
Outlines read_outlines(const std::filesystem::path& path);
// From GeoJSON or KML that a stranger may have sent.
Outlines parse_outlines(const std::string& text);

DegreeBox box_around(const Outlines& outlines);

// The polygons among a grid's samples. A polygon's further rings are holes.
class GridOutlines {
 public:
  // On a grid in degrees each lies at the turn of the Earth that is nearest to `near`.
  GridOutlines(const Outlines& outlines, const GridGeometry& grid, const Window& near);

  [[nodiscard]] Window bounds() const;
  // Sets the values of the samples outside them to NaN.
  void clip(const Window& part, std::span<double> values) const;

 private:
  std::vector<MapPolygon> polygons_;
};

}  // namespace terrace::inline products
