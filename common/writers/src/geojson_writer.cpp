#include <utility>

#include "curve_writers.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline writers {
namespace {

struct GeoJsonPosition {
  LonLat place;
  double metres = 0;
};
using GeoJsonLine = std::vector<GeoJsonPosition>;

// Cut at the antimeridian, as RFC 7946 asks, and wherever the CRS has no place on the Earth.
std::vector<GeoJsonLine> lines_in_degrees(const Curve& curve, const Projector& projector) {
  std::vector<GridPoint> points(curve.vertices.size());
  std::ranges::transform(curve.vertices, points.begin(), grid_point_of);
  const std::vector<std::optional<LonLat>> places = projector.to_lon_lat(points);
  std::vector<GeoJsonLine> lines(1);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!places[i]) {
      lines.emplace_back();
      continue;
    }
    const GeoJsonPosition to{*places[i], curve.vertices[i].height.value};
    if (!lines.back().empty() && std::abs(to.place.lon - lines.back().back().place.lon) > 180) {
      const GeoJsonPosition from = lines.back().back();
      const double edge = std::copysign(180, from.place.lon);
      const double run = to.place.lon + 2 * edge - from.place.lon;
      const double share = run == 0 ? 0 : (edge - from.place.lon) / run;
      const double lat = std::lerp(from.place.lat, to.place.lat, share);
      const double metres = std::lerp(from.metres, to.metres, share);
      lines.back().push_back({{edge, lat}, metres});
      lines.push_back({{{-edge, lat}, metres}});
    }
    lines.back().push_back(to);
  }
  std::erase_if(
      lines, [&](const GeoJsonLine& line) { return line.size() < (is_point(curve.kind) ? 1 : 2); });
  return lines;
}

void write_geojson_position(OutputStream& out, const GeoJsonPosition& position) {
  constexpr double kPerDegree = 1e8;  // about a millimetre
  out.text("[");
  out.number(std::rint(position.place.lon * kPerDegree) / kPerDegree, ',');
  out.number(std::rint(position.place.lat * kPerDegree) / kPerDegree, ',');
  out.number(to_nearest_tick(position.metres), ']');
}

template <class Items, class Write>
void write_json_list(OutputStream& out, const Items& items, Write write) {
  std::string_view before = "[";
  for (const auto& item : items) {
    out.text(std::exchange(before, ","));
    write(out, item);
  }
  out.text("]");
}

void write_geojson_line(OutputStream& out, const GeoJsonLine& line) {
  write_json_list(out, line, write_geojson_position);
}

}  // namespace

void write_geojson_curves(const Destination& destination, std::span<const Curve> curves,
                          const GridGeometry& geometry) {
  const Projector projector(geometry);
  OutputStream out(destination);
  out.text(R"({"type":"FeatureCollection","features":[)");
  std::string_view before = "\n";
  for (const Curve& curve : curves) {
    const std::vector<GeoJsonLine> lines = lines_in_degrees(curve, projector);
    if (lines.empty()) continue;
    const CurveFields fields = fields_of(curve);
    out.text(std::exchange(before, ",\n"));
    out.text(R"({"type":"Feature","properties":{"kind":")");
    out.text(fields.kind);
    out.text(R"(","height":)");
    out.number(fields.height, ',');
    out.text(R"("fall":)");
    out.number(fields.fall, '}');
    out.text(R"(,"geometry":{"type":)");
    if (is_point(curve.kind)) {
      out.text(R"("Point","coordinates":)");
      write_geojson_position(out, lines[0][0]);
    } else if (lines.size() == 1) {
      out.text(R"("LineString","coordinates":)");
      write_geojson_line(out, lines[0]);
    } else {
      out.text(R"("MultiLineString","coordinates":)");
      write_json_list(out, lines, write_geojson_line);
    }
    out.text("}}");
  }
  out.text("\n]}\n");
  out.close();
}

}  // namespace terrace::inline writers
