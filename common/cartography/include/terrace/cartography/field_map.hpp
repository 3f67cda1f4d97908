#pragma once

// A map to walk by, on a sheet of A4. Lengths on paper are in points, of 1/72 inch.

#include <optional>
#include <string>
#include <vector>

#include <cmath>
#include "terrace/cartography/value_colours.hpp"
#include "terrace/core/bytes.hpp"
#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline cartography {

// Of the map's ground, and of a PNG.
inline constexpr double kGroundPixelsPerPoint = 2;
inline constexpr double kSheetPixelsPerPoint = 3;

struct SheetLayout {
  GridPoint page;
  GridPoint corner;  // the top left of the map's frame
  GridPoint frame;
  double scale = 1;  // the ground's lengths over the paper's

  // At the largest round scale that has room for so many metres across and down.
  static SheetLayout around(MapPoint metres);
  [[nodiscard]] double metres_per_point() const { return scale * 0.0254 / 72; }
};

// In points from the frame's top left.
using MapLine = std::vector<GridPoint>;

struct MapContour {
  double height = 0;
  bool labelled = false;
  MapLine line;
};

struct MapMark {
  GridPoint at;
  std::string text;
};

struct MapGridLine {
  MapLine line;
  bool easting = false;
  // Its value. The digits that go into a grid reference are written larger.
  std::string lead;
  std::string digits;
};

struct MapCircle {
  GridPoint middle;
  double radius = 0;
};

struct FieldMap {
  SheetLayout layout;
  std::string title;
  int width = 0;  // of `ground`
  std::vector<Rgb> ground;
  std::vector<MapContour> contours;
  std::vector<MapGridLine> grid;
  std::vector<MapLine> tracks;
  // The first of each get their labels first.
  std::vector<MapMark> waypoints;
  std::vector<MapMark> summits;
  std::optional<double> north;  // true north, in radians clockwise from the top of the page
  std::vector<std::pair<Rgb, std::string>> legend;
  std::vector<std::string> facts;   // the first is the one that matters most
  std::optional<MapCircle> circle;  // outside which there is no ground

  [[nodiscard]] bool shows(GridPoint at) const {
    return !circle ||
           std::hypot(at.x - circle->middle.x, at.y - circle->middle.y) <= circle->radius;
  }
};

enum class SheetKind : std::uint8_t {
  kPdf,
  kPng,
  kFace,  // a PNG of the frame alone, to lay over another map
};

Bytes draw_field_map(const FieldMap& map, SheetKind kind);

}  // namespace terrace::inline cartography
