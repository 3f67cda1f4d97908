#include "map_sheet.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline cartography {
namespace {

constexpr int kSheetSide = 1200;

// A box filter along one axis. It narrows at edges and voids, to stay even about each pixel.
PixelField smoothed_along(const PixelField& field, int dx, int dy) {
  constexpr int kRadius = 3;
  PixelField smooth = field;
  for (int y = 0; y < field.height; ++y) {
    for (int x = 0; x < field.width; ++x) {
      const int room =
          dx != 0 ? std::min(x, field.width - 1 - x) : std::min(y, field.height - 1 - y);
      const double own = field.at(x, y);
      double change = 0;
      int reach = 1;
      for (; reach <= std::min(room, kRadius); ++reach) {
        const double pair =
            field.at(x - reach * dx, y - reach * dy) + field.at(x + reach * dx, y + reach * dy);
        if (std::isnan(pair)) break;
        change += pair - 2 * own;
      }
      smooth.values[y * field.width + x] = own + change / (2 * reach - 1);
    }
  }
  return smooth;
}

template <class Value>
PixelField field_from(int width, int height, Value value) {
  PixelField field{width, height};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x)
      field.values[y * width + x] = value(GridPoint{1.0 * x, 1.0 * y});
  }
  return field;
}

}  // namespace

double PixelField::at(int x, int y) const {
  return values[std::clamp(y, 0, height - 1) * width + std::clamp(x, 0, width - 1)];
}

double PixelField::between(GridPoint point) const {
  const auto x = static_cast<int>(std::floor(point.x));
  const auto y = static_cast<int>(std::floor(point.y));
  const auto in_row = [&](int row) {
    return at(x, row) + (point.x - x) * (at(x + 1, row) - at(x, row));
  };
  return in_row(y) + (point.y - y) * (in_row(y + 1) - in_row(y));
}

GridPoint PixelField::rise_at(int x, int y) const {
  const auto rise = [&](int dx, int dy) {
    const double change = (at(x + dx, y + dy) - at(x - dx, y - dy)) / 2;
    return std::isnan(change) ? 0 : change;
  };
  return {rise(1, 0), rise(0, 1)};
}

double PixelField::distance_to_multiple(int x, int y, double interval) const {
  const GridPoint rise = rise_at(x, y);
  return std::abs(at(x, y) - std::rint(at(x, y) / interval) * interval) /
         std::sqrt(rise.x * rise.x + rise.y * rise.y);
}

MapSheet::MapSheet(const SketchMap& map) : map_(map) {
  const GridGeometry& grid = map.geometry;
  const MapPoint unit = ground_metres_per_unit(grid, grid.to_map(centre_of(map.window)));
  const GridPoint samples{static_cast<double>(std::max<std::int64_t>(map.window.width() - 1, 1)),
                          static_cast<double>(std::max<std::int64_t>(map.window.height() - 1, 1))};
  const double across = samples.x * std::hypot(grid.column.x * unit.x, grid.column.y * unit.y);
  const double down = samples.y * std::hypot(grid.row.x * unit.x, grid.row.y * unit.y);
  metres_per_pixel_ = std::max(across, down) / (kSheetSide - 1);
  width_ = std::max(static_cast<int>(std::lround(across / metres_per_pixel_)), 1) + 1;
  height_ = std::max(static_cast<int>(std::lround(down / metres_per_pixel_)), 1) + 1;
  const bool south_up = grid.column.x * grid.row.y > grid.column.y * grid.row.x;
  first_ = {static_cast<double>(map.window.x0),
            static_cast<double>(map.window.y0) + (south_up ? samples.y : 0)};
  stride_ = {samples.x / (width_ - 1), (south_up ? -samples.y : samples.y) / (height_ - 1)};
}

GridPoint MapSheet::to_pixel(SamplePos sample) const {
  return {(static_cast<double>(sample.x) - first_.x) / stride_.x,
          (static_cast<double>(sample.y) - first_.y) / stride_.y};
}

GridPoint MapSheet::to_sample(GridPoint pixel) const {
  return {first_.x + pixel.x * stride_.x, first_.y + pixel.y * stride_.y};
}

PixelField MapSheet::heights() const {
  const Window& window = map_.window;
  int level = 0;
  while (std::max(window.width(), window.height()) >> level > 3 * kSheetSide / 2) ++level;
  Window nodes{-(-window.x0 >> level), -(-window.y0 >> level), ((window.x1 - 1) >> level) + 1,
               ((window.y1 - 1) >> level) + 1};
  nodes = nodes.joined({nodes.x0, nodes.y0, nodes.x0 + 1, nodes.y0 + 1});
  PixelField ground{static_cast<int>(nodes.width()), static_cast<int>(nodes.height())};
  map_.read(nodes, level, ground.values);
  PixelField field = field_from(width_, height_, [&](GridPoint pixel) {
    const GridPoint sample = to_sample(pixel);
    return ground.between({std::ldexp(sample.x, -level) - static_cast<double>(nodes.x0),
                           std::ldexp(sample.y, -level) - static_cast<double>(nodes.y0)});
  });
  for (int pass = 0; pass < 2; ++pass) field = smoothed_along(smoothed_along(field, 1, 0), 0, 1);
  return field;
}

std::array<PixelField, 2> MapSheet::longitudes_and_latitudes() const {
  // Projecting every pixel would be slow, and the graticule is as good as straight over this many.
  constexpr int kMesh = 16;
  if (map_.geometry.local()) {
    const PixelField none = field_from(width_, height_, [](GridPoint) -> double { return NAN; });
    return {none, none};
  }
  const Projector projector(map_.geometry, map_.window);
  const GridGeometry& grid = map_.geometry;
  const double middle = projector.to_lon_lat(centre_of(map_.window)).value_or(LonLat()).lon;
  const auto field_of = [&](double LonLat::* axis) {
    const PixelField coarse =
        field_from(width_ / kMesh + 2, height_ / kMesh + 2, [&](GridPoint node) -> double {
          const GridPoint sample = to_sample({node.x * kMesh, node.y * kMesh});
          std::optional<LonLat> place = projector.to_lon_lat(sample);
          if (!place) return NAN;
          place->lon = longitude_near(place->lon, grid.geographic ? grid.to_map(sample).x : middle);
          return (*place).*axis;
        });
    return field_from(width_, height_, [&](GridPoint pixel) {
      return coarse.between({pixel.x / kMesh, pixel.y / kMesh});
    });
  };
  return {field_of(&LonLat::lon), field_of(&LonLat::lat)};
}

}  // namespace terrace::inline cartography
