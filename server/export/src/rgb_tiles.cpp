#include "terrace/export/rgb_tiles.hpp"

#include <glm/trigonometric.hpp>
#include <numbers>

#include "level_reader.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/writers/rgb_png.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {
namespace {

constexpr int kPixels = 256;
constexpr double kMercatorLimit = 85.0511287798066;
constexpr double kMetresPerDegree = 111'319.5;

// A pixel's three bytes are the number of steps above `base`.
struct RgbScale {
  double base;
  double steps_per_metre;
  const char* name;  // in MapLibre
};

RgbScale scale_of(RgbEncoding encoding) {
  return encoding == RgbEncoding::kTerrarium ? RgbScale{-32'768, 256, "terrarium"}
                                             : RgbScale{-10'000, 10, "mapbox"};
}

double pixel_degrees(int zoom) {
  return std::ldexp(360.0 / kPixels, -zoom);
}

int last_map_zoom(const WebMapExtent& map_extent) {
  return zoom_resolving(map_extent.samples_per_degree(WebProjection::kMercator) * pixel_degrees(0));
}

LonLat place_of_pixel(WebTile tile, double column, double row) {
  const double size = pixel_degrees(tile.zoom);
  const double northing = 180 - (1.0 * tile.y * kPixels + row) * size;
  return {(1.0 * tile.x * kPixels + column) * size - 180,
          glm::degrees(std::atan(std::sinh(glm::radians(northing))))};
}

// Where the centres of a row's pixels lie on the grid. Projecting is slow, so a stretch that is
// straight to within `slack` samples is interpolated.
class RowLocator {
 public:
  RowLocator(const WebMapExtent& map_extent, WebTile tile, int row, double slack)
      : map_extent_(map_extent),
        first_(place_of_pixel(tile, 0.5, row + 0.5)),
        step_(pixel_degrees(tile.zoom)),
        slack_(slack) {
    constexpr int kStretch = 32;
    project(0);
    for (int start = 0; start < kPixels - 1; start += kStretch) {
      const int end = std::min(start + kStretch, kPixels - 1);
      project(end);
      fill(start, end);
    }
  }

  [[nodiscard]] const std::array<GridPoint, kPixels>& points() const { return points_; }

 private:
  void project(int column) {
    points_[column] = map_extent_.locate({first_.lon + column * step_, first_.lat});
  }

  void fill(int start, int end) {
    if (end - start < 2) return;
    const auto straight = [&](int column) {
      const double t = 1.0 * (column - start) / (end - start);
      const GridPoint a = points_[start];
      return GridPoint{a.x + t * (points_[end].x - a.x), a.y + t * (points_[end].y - a.y)};
    };
    const int middle = (start + end) / 2;
    project(middle);
    const GridPoint guess = straight(middle);
    // A row that lies partly beyond the bounds can have both ends and its middle in line by chance.
    const auto within = [&](int column) {
      const LonLat place{first_.lon + column * step_, first_.lat};
      return std::abs(longitude_near(map_extent_.clamped(place).lon, place.lon) - place.lon) <
             step_ / 1024;
    };
    if (std::hypot(guess.x - points_[middle].x, guess.y - points_[middle].y) > slack_ / 2 ||
        within(start) != within(middle) || within(end) != within(middle)) {
      fill(start, middle);
      fill(middle, end);
    } else {
      for (int column = start + 1; column < end; ++column) points_[column] = straight(column);
    }
  }

  const WebMapExtent& map_extent_;
  LonLat first_;
  double step_;
  double slack_;
  std::array<GridPoint, kPixels> points_;
};

// On a coarse level, digits far below a pixel's width are noise that would fill most of the file.
// Rounding to this many steps moves no slope by more than a thousandth.
double grain_of(const RgbScale& scale, WebTile tile, int level) {
  if (level == 0) return 1;
  const double latitude = place_of_pixel(tile, 0, kPixels / 2.0).lat;
  const double width =
      pixel_degrees(tile.zoom) * kMetresPerDegree * std::cos(glm::radians(latitude));
  return std::exp2(
      std::floor(std::log2(std::max(1.0, std::min(width / 1000, 1.0) * scale.steps_per_metre))));
}

}  // namespace

std::string tile_json(const DatasetInfo& dataset, RgbEncoding encoding,
                      const std::string& tile_url) {
  const WebMapExtent map_extent(seen_from(dataset, dataset.finest_level));
  const DegreeBox box = map_extent.envelope();
  const auto mapped = [](double latitude) {
    return std::clamp(latitude, -kMercatorLimit, kMercatorLimit);
  };
  return to_line(
      {{"tilejson", "3.0.0"},
       {"version", "1." + std::to_string(dataset.revision) + ".0"},
       {"name", dataset.name},
       {"description", html_escaped(dataset.description)},
       // Clients show it as HTML.
       {"attribution", html_escaped(dataset.attribution)},
       {"vertical_datum", dataset.vertical_datum.empty() ? "unknown" : dataset.vertical_datum},
       {"scheme", "xyz"},
       {"encoding", scale_of(encoding).name},
       {"tileSize", kPixels},
       {"tiles", {tile_url}},
       {"bounds", {box.west, mapped(box.south), box.east, mapped(box.north)}},
       {"minzoom", 0},
       {"maxzoom", last_map_zoom(map_extent)}});
}

Export rgb_tile(TileSource& source, WebTile tile, RgbEncoding encoding, int threads) {
  TileSource finest = finest_view(source);
  const WebMapExtent map_extent(finest.dataset());
  const LonLat first = place_of_pixel(tile, 0, 0);
  const LonLat last = place_of_pixel(tile, kPixels, kPixels);
  if (std::min({tile.zoom, tile.x, tile.y}) < 0 || tile.zoom > last_map_zoom(map_extent) ||
      std::max(tile.x, tile.y) >= 1 << tile.zoom ||
      map_extent.parts_of({first.lon, last.lat, last.lon, first.lat}).empty()) {
    refuse_tile("its TileJSON");
  }
  const double spacing =
      map_extent.samples_per_degree(WebProjection::kMercator) * pixel_degrees(tile.zoom);
  LevelReader reader(finest, level_for(finest.dataset(), spacing));
  const RgbScale scale = scale_of(encoding);
  const double grain = grain_of(scale, tile, reader.level());

  std::vector<GridPoint> points;
  points.reserve(kPixels * kPixels);
  for (int row = 0; row < kPixels; ++row) {
    const RowLocator locator(map_extent, tile, row, LevelReader::kSlack * reader.spacing());
    points.insert(points.end(), locator.points().begin(), locator.points().end());
  }
  reader.prefetch(points, threads);

  Bytes pixels;
  pixels.reserve(3 * points.size());
  double error = 0;
  for (const GridPoint point : points) {
    const Reading reading = reader.read(point);
    const double rounded =
        std::floor((reading.metres - scale.base) * scale.steps_per_metre / grain + 0.5) * grain;
    const auto steps = static_cast<std::uint32_t>(std::clamp<double>(rounded, 0, 0xFFFFFF));
    error = std::max(error, reading.error + std::abs(scale.base + steps / scale.steps_per_metre -
                                                     reading.metres));
    for (const int shift : {16, 8, 0}) pixels.push_back(static_cast<std::uint8_t>(steps >> shift));
  }
  return {rgb_png(kPixels, pixels), {error}};
}

}  // namespace terrace::inline exports
