#include "terrace/export/rgb_tiles.hpp"

#include <glm/trigonometric.hpp>
#include <numbers>

#include "eased_ground.hpp"
#include "level_reader.hpp"
#include "mercator.hpp"
#include "smooth_map.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/writers/rgb_png.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {
namespace {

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

// Where the centres of a row's pixels lie on the grid. Projecting is slow, so a stretch that is
// straight to within `slack` samples is interpolated.
class RowLocator {
 public:
  // `to_grid` is from the tile's pixels.
  RowLocator(const WebMapExtent& map_extent, const SmoothMap& to_grid, WebTile tile, int row,
             double slack)
      : map_extent_(map_extent),
        to_grid_(to_grid),
        row_(row),
        first_(place_of_pixel(tile, 0.5, row + 0.5)),
        step_(pixel_degrees(tile.zoom)),
        slack_(slack) {
    constexpr int kStretch = 32;
    project(0);
    for (int start = 0; start < kMapPixels - 1; start += kStretch) {
      const int end = std::min(start + kStretch, kMapPixels - 1);
      project(end);
      fill(start, end);
    }
  }

  [[nodiscard]] const std::array<GridPoint, kMapPixels>& points() const { return points_; }

 private:
  void project(int column) {
    const auto rough = to_grid_.slack() < slack_ / 2
                           ? to_grid_.interpolated({column + 0.5, row_ + 0.5})
                           : std::nullopt;
    points_[column] = rough ? GridPoint{rough->x, rough->y}
                            : map_extent_.locate({first_.lon + column * step_, first_.lat});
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
  const SmoothMap& to_grid_;
  int row_;
  LonLat first_;
  double step_;
  double slack_;
  std::array<GridPoint, kMapPixels> points_;
};

// On a coarse level, digits far below a pixel's width are noise that would fill most of the file.
// Rounding to this many steps moves no slope by more than a thousandth.
double grain_of(const RgbScale& scale, WebTile tile, int level) {
  if (level == 0) return 1;
  const double latitude = place_of_pixel(tile, 0, kMapPixels / 2.0).lat;
  const double width =
      pixel_degrees(tile.zoom) * kMetresPerDegree * std::cos(glm::radians(latitude));
  return std::exp2(
      std::floor(std::log2(std::max(1.0, std::min(width / 1000, 1.0) * scale.steps_per_metre))));
}

enum class Shown : std::uint8_t { kItself, kAsFallback };

// Of each pixel, row by row. Returns the level that they are read from.
int read_pixels(TileSource& source, WebTile tile, Shown shown, int threads,
                std::vector<EasedHeight>& heights) {
  const double spacing =
      WebMapExtent(source.dataset()).samples_per_degree(WebProjection::kMercator) *
      pixel_degrees(tile.zoom);
  EasedGround ground(source, level_for(source.dataset(), spacing));
  LevelReader& reader = ground.reader();
  heights.assign(std::size_t{kMapPixels} * kMapPixels, {});
  if (!ground.surroundings().meets(box_of(tile))) return reader.level();
  std::vector<GridPoint> points;
  points.reserve(heights.size());
  const SmoothMap to_grid({0, 0}, {kMapPixels, kMapPixels}, [&](glm::dvec2 pixel) {
    const GridPoint at = ground.surroundings().locate(place_of_pixel(tile, pixel.x, pixel.y));
    return glm::dvec2(at.x, at.y);
  });
  for (int row = 0; row < kMapPixels; ++row) {
    const RowLocator locator(ground.surroundings(), to_grid, tile, row,
                             LevelReader::kSlack * reader.spacing());
    points.insert(points.end(), locator.points().begin(), locator.points().end());
  }
  reader.prefetch(points, threads);
  const bool magnified = shown == Shown::kAsFallback && spacing < 0.25;
  std::ranges::transform(points, heights.begin(), [&](GridPoint point) {
    return magnified ? ground.smoothly_at(point) : ground.at(point);
  });
  return reader.level();
}

}  // namespace

DegreeBox map_bounds(const WebSource& source) {
  const DegreeBox own = WebMapExtent(source.own.dataset()).envelope();
  const DegreeBox other =
      source.fallback ? WebMapExtent(source.fallback->dataset()).envelope() : own;
  return {std::min(own.west, other.west), std::min(own.south, other.south),
          std::max(own.east, other.east), std::max(own.north, other.north)};
}

std::string credit_of(const WebSource& source) {
  const std::string& own = source.own.dataset().attribution;
  const std::string other = source.fallback ? source.fallback->dataset().attribution : "";
  return html_escaped(own + (own.empty() || other.empty() ? "" : "; ") + other);
}

std::string tile_json(const WebSource& source, RgbEncoding encoding, const std::string& tile_url) {
  const DatasetInfo& dataset = source.own.dataset();
  const WebMapExtent map_extent(dataset);
  const DegreeBox box = map_bounds(source);
  const auto mapped = [](double latitude) {
    return std::clamp(latitude, -wgs84::kMercatorLimit, wgs84::kMercatorLimit);
  };
  return to_line(
      {{"tilejson", "3.0.0"},
       {"version", "1." + std::to_string(dataset.revision) + ".0"},
       {"name", dataset.name},
       {"description", html_escaped(dataset.description)},
       // Clients show it as HTML.
       {"attribution", credit_of(source)},
       {"vertical_datum", dataset.vertical_datum.empty() ? "unknown" : dataset.vertical_datum},
       {"scheme", "xyz"},
       {"encoding", scale_of(encoding).name},
       {"tileSize", kMapPixels},
       {"tiles", {tile_url}},
       {"bounds", {box.west, mapped(box.south), box.east, mapped(box.north)}},
       {"minzoom", 0},
       {"maxzoom", last_map_zoom(map_extent)}});
}

Export rgb_tile(WebSource& source, WebTile tile, RgbEncoding encoding, int threads) {
  const WebMapExtent map_extent(source.own.dataset());
  const auto is_shown = [&] {
    const DegreeBox box = box_of(tile);
    const DegreeBox all = map_bounds(source);
    return eased_extent(source.own.dataset()).meets(box) ||
           (box.west <= all.east && box.east >= all.west && box.south <= all.north &&
            box.north >= all.south);
  };
  if (!is_on_map(tile) || tile.zoom > last_map_zoom(map_extent) || !is_shown())
    refuse_tile("its TileJSON");

  std::vector<EasedHeight> own;
  const RgbScale scale = scale_of(encoding);
  const double grain =
      grain_of(scale, tile, read_pixels(source.own, tile, Shown::kItself, threads, own));
  std::vector<EasedHeight> around(own.size());
  if (source.fallback && std::ranges::min(own, {}, &EasedHeight::share).share < 1)
    read_pixels(*source.fallback, tile, Shown::kAsFallback, threads, around);
  const double plain = plain_height(source.fallback.value_or(source.own).dataset());

  Bytes pixels(3 * own.size());
  double error = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Reading reading{own[i].over(around[i].over(plain)), own[i].error};
    const double rounded =
        std::floor((reading.metres - scale.base) * scale.steps_per_metre / grain + 0.5) * grain;
    const auto steps = static_cast<std::uint32_t>(std::clamp<double>(rounded, 0, 0xFFFFFF));
    error = std::max(error, reading.error + std::abs(scale.base + steps / scale.steps_per_metre -
                                                     reading.metres));
    for (int byte = 0; byte < 3; ++byte)
      pixels[3 * i + byte] = static_cast<std::uint8_t>(steps >> (16 - 8 * byte));
  }
  return {rgb_png(kMapPixels, pixels), {error}};
}

}  // namespace terrace::inline exports
