#include "terrace/export/cesium.hpp"

#include <glm/trigonometric.hpp>

#include "ellipsoid_lift.hpp"
#include "quantized_mesh.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/terrain/sample_set.hpp"
#include "tile_ground.hpp"

namespace terrace::inline exports {
namespace {

// On the last zoom a tile is at most this many samples wide.
constexpr double kSamplesAcrossLastZoom = 64;
// Shares of the error that Cesium assumes. Simplifying spends less on the last zoom, which is seen
// from any distance and sampled for heights. The last is for interpolating geoid and projection.
constexpr double kDecodingShare = 0.25;
constexpr double kSimplifyingShare = 0.5;
constexpr double kLastSimplifyingShare = 0.25;
constexpr double kCurvatureShare = 0.25;
constexpr double kInterpolatingShare = 0.005;
// Places along a tile's side that may become vertices.
constexpr int kBorderSteps = 512;

// Of one level's sources. Past this, near ones are listed together.
constexpr std::size_t kMostListedParts = 256;

// Which tiles there are: each layer's, down to the zoom that its samples can fill.
class Availability {
 public:
  explicit Availability(const WebSource& source) {
    add(source.own);
    last_own_zoom_ = last_zoom_;
    if (source.fallback) add(*source.fallback);
    std::ranges::reverse(boxes_);
  }

  [[nodiscard]] int last_own_zoom() const { return last_own_zoom_; }
  [[nodiscard]] int last_zoom() const { return last_zoom_; }

  [[nodiscard]] std::vector<Window> ranges(int zoom) const {
    if (zoom == 0) return {{0, 0, 2, 1}};
    std::vector<Window> found;
    for (const auto& [box, last] : boxes_) {
      if (zoom < 0 || zoom > last) continue;
      const int rows = 1 << zoom;
      const auto index = [&](double degrees, int count) {
        return std::clamp(static_cast<int>(degrees / 180 * rows), 0, count - 1);
      };
      const Window range{index(box.west + 180, 2 * rows), index(box.south + 90, rows),
                         index(box.east + 180, 2 * rows) + 1, index(box.north + 90, rows) + 1};
      if (std::ranges::none_of(found, [&](const Window& wider) { return wider.contains(range); }))
        found.push_back(range);
    }
    return found;
  }

 private:
  void add(const TileSource& source) {
    // The slope down to the surroundings needs far less detail than the ground.
    constexpr int kEasedZooms = 3;
    const DatasetInfo& dataset = source.stored_dataset();
    int last = 0;
    for (const SourceLayer& layer : layers_of(dataset)) {
      DatasetInfo part = seen_from(dataset, layer.level);
      part.extent = layer.extent;
      last = zoom_resolving(180 * WebMapExtent(part).samples_per_degree(WebProjection::kDegrees) /
                            kSamplesAcrossLastZoom);
      last_zoom_ = std::max(last_zoom_, last);
      for (const Window& window : fewer_windows(parts_of(layer), kMostListedParts)) {
        part.extent = window;
        for (const WebMapExtent extent(part); const DegreeBox& box : extent.boxes())
          boxes_.emplace_back(box, last);
      }
    }
    for (const WebMapExtent eased = eased_extent(source.dataset());
         const DegreeBox& box : eased.boxes())
      boxes_.emplace_back(box, last - kEasedZooms);
  }

  std::vector<std::pair<DegreeBox, int>> boxes_;  // each with its last zoom, the coarsest first
  int last_zoom_ = 0;
  int last_own_zoom_ = 0;
};

// How far a flat triangle sinks below the globe, if a tile's side has this many segments.
double sag(GlobeTile tile, int segments) {
  const double angle = glm::radians(tile.degrees()) / segments;
  return wgs84::kEquatorRadius * angle * angle / 4;
}

// A border step in the tile's units.
int step_position(int step) {
  return (step * kQuantizedSide + kBorderSteps / 2) / kBorderSteps;
}

// Douglas and Peucker's rule. It sees nothing but the border, so both neighbours pick alike.
void insert_between(GreedyMesh& mesh, std::span<const QuantizedVertex> line, double tolerance) {
  const QuantizedVertex& a = line.front();
  const QuantizedVertex& b = line.back();
  const auto worst = std::ranges::max_element(line, {}, [&](const QuantizedVertex& vertex) {
    const double share = 1.0 * (vertex.u - a.u + vertex.v - a.v) / (b.u - a.u + b.v - a.v);
    return std::max(tolerance, std::abs(std::lerp(a.height, b.height, share) - vertex.height));
  });
  if (worst == line.begin()) return;
  mesh.insert(*worst);
  insert_between(mesh, {line.begin(), worst + 1}, tolerance);
  insert_between(mesh, {worst, line.end()}, tolerance);
}

// The vertices that keep the globe round, and those that neighbours share.
GreedyMesh frame_of(TileGround& ground, int segments, double tolerance) {
  const auto vertex = [&](int column, int row) {
    const int u = step_position(column);
    const int v = step_position(row);
    return QuantizedVertex{u, v, ground.height_at(u, v)};
  };
  GreedyMesh mesh({vertex(0, 0).height, vertex(kBorderSteps, 0).height,
                   vertex(0, kBorderSteps).height, vertex(kBorderSteps, kBorderSteps).height});
  const int stride = kBorderSteps / segments;
  for (int row = 0; row <= kBorderSteps; row += stride) {
    for (int column = 0; column <= kBorderSteps; column += stride) mesh.insert(vertex(column, row));
  }
  for (int side = 0; side < 4; ++side) {
    const int border = side / 2 * kBorderSteps;
    std::vector<QuantizedVertex> line;
    for (int i = 0; i <= kBorderSteps; ++i)
      line.push_back(side % 2 == 0 ? vertex(border, i) : vertex(i, border));
    for (int first = 0; first < kBorderSteps; first += stride) {
      insert_between(mesh, std::span(line).subspan(first, stride + 1), tolerance);
    }
  }
  return mesh;
}

// Shapes the ground where the dataset has no vertices.
std::vector<TileSpot> lattice_spots(TileGround& ground) {
  const int stride =
      kBorderSteps / (ground.is_eased() ? 4 * TileGround::kGeoidSteps : TileGround::kGeoidSteps);
  std::vector<TileSpot> spots;
  for (int row = stride; row < kBorderSteps; row += stride) {
    for (int column = stride; column < kBorderSteps; column += stride) {
      const double u = step_position(column);
      const double v = step_position(row);
      spots.push_back({u, v, ground.height_at(u, v)});
    }
  }
  return spots;
}

}  // namespace

std::vector<std::vector<Window>> cesium_ranges(const WebSource& source) {
  const Availability availability(source);
  std::vector<std::vector<Window>> ranges;
  for (int zoom = 0; zoom <= availability.last_zoom(); ++zoom)
    ranges.push_back(availability.ranges(zoom));
  return ranges;
}

std::string cesium_layer(const WebSource& source, const std::string& tile_url) {
  const DatasetInfo& dataset = source.own.dataset();
  const WebMapExtent map_extent(dataset);
  Json available = Json::array();
  for (const std::vector<Window>& of_zoom : cesium_ranges(source)) {
    Json ranges = Json::array();
    for (const Window& range : of_zoom) {
      ranges.push_back({{"startX", range.x0},
                        {"startY", range.y0},
                        {"endX", range.x1 - 1},
                        {"endY", range.y1 - 1}});
    }
    available.push_back(ranges);
  }
  const EllipsoidLift lift(dataset, map_extent);
  const DegreeBox box = map_bounds(source);
  const std::string datum = lift.known() ? std::string(kEllipsoid) : dataset.vertical_datum;
  return to_line({{"tilejson", "2.1.0"},
                  {"format", "quantized-mesh-1.0"},
                  {"version", "1." + std::to_string(dataset.revision) + ".0"},
                  {"name", dataset.name},
                  {"description", html_escaped(dataset.description)},
                  // Clients show it as HTML.
                  {"attribution", credit_of(source)},
                  {"vertical_datum", datum.empty() ? "unknown" : datum},
                  {"vertical_datum_note", lift.account()},
                  {"scheme", "tms"},
                  {"projection", "EPSG:4326"},
                  {"extensions", {"octvertexnormals"}},
                  {"tiles", {tile_url}},
                  {"bounds", {box.west, box.south, box.east, box.north}},
                  {"minzoom", 0},
                  {"maxzoom", available.size() - 1},
                  {"available", available}});
}

Export cesium_tile(WebSource& source, WebTile tile, bool with_normals) {
  const Availability availability(source);
  const auto lists = [&](const Window& range) { return range.contains(SamplePos{tile.x, tile.y}); };
  if (std::ranges::none_of(availability.ranges(tile.zoom), lists)) refuse_tile("layer.json");
  const GlobeTile globe_tile{tile};
  const double assumed = globe_tile.assumed_error();
  const bool last = tile.zoom >= availability.last_own_zoom();
  const double tolerance = (last ? kLastSimplifyingShare : kSimplifyingShare) * assumed;
  int segments = 1;
  while (sag(globe_tile, segments) > kCurvatureShare * assumed) segments *= 2;

  const Metres undecoded{kDecodingShare * assumed};
  std::optional<TileGround> around;
  if (source.fallback) around.emplace(*source.fallback, globe_tile, undecoded);
  TileGround ground(source.own, globe_tile, undecoded, around ? &*around : nullptr);
  GreedyMesh mesh = frame_of(ground, segments, tolerance / 2);
  std::vector<TileSpot> spots = lattice_spots(ground);
  const double source_to_level = ground.collect_vertices(spots);
  const double at_vertices = mesh.refine(spots, tolerance);
  const double level_to_mesh = std::max(at_vertices, ground.distance_at_crossings(mesh));

  Export file = encode_quantized_mesh(
      globe_tile, mesh,
      with_normals ? std::bind_front(&TileGround::normal_at, &ground) : NormalAt());
  file.max_error.value +=
      source_to_level + level_to_mesh + sag(globe_tile, segments) + kInterpolatingShare * assumed;
  return file;
}

}  // namespace terrace::inline exports
