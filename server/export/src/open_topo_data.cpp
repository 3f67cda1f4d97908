#include "terrace/export/open_topo_data.hpp"

#include <cmath>
#include <numeric>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/point_heights.hpp"
#include "terrace/export/polyline.hpp"
#include "terrace/geodesy/geodesic_line.hpp"

namespace terrace::inline exports {
namespace {

std::vector<LonLat> parse_pairs(std::string_view text) {
  while (text.starts_with('|')) text.remove_prefix(1);
  while (text.ends_with('|')) text.remove_suffix(1);
  if (std::cmp_greater_equal(std::ranges::count(text, '|'), limits::kMaxBatchPoints)) {
    throw Error(Fault::kTooLarge, "there are over " + std::to_string(limits::kMaxBatchPoints) +
                                      " points; send them in batches");
  }
  std::vector<LonLat> points;
  for (const std::string_view pair : split(text, '|')) {
    const std::vector<double> numbers = parse_numbers(pair, "LAT,LON");
    points.push_back({numbers[1], numbers[0]});
  }
  return points;
}

std::vector<LonLat> parse_locations(std::string_view text) {
  // A polyline may hold '|', but never a comma.
  const bool encoded = text.find(',') == std::string_view::npos;
  if (encoded && text.starts_with("enc:")) text.remove_prefix(4);
  std::vector<LonLat> points = encoded ? decode_polyline(text) : parse_pairs(text);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (std::abs(points[i].lat) > 90 || std::abs(points[i].lon) > 180) {
      throw Error(
          Fault::kBadRequest,
          "point " + std::to_string(i + 1) +
              " is not on Earth; give latitude first, within 90, then longitude, within 180");
    }
  }
  return points;
}

std::string parse_void_text(std::string_view text) {
  if (text == "null") return "null";
  if (text == "nan" || text == "NaN") return "NaN";
  return std::to_string(parse_whole(text, INT32_MIN, INT32_MAX));
}

struct Finding {
  PointHeight height;
  const std::string* dataset = nullptr;
};

// A point that no source has a height for is put down to the last that covers it, or else the last.
std::vector<Finding> search(const TopoQuery& query, std::span<TileSource> sources, int threads) {
  std::vector<Finding> findings(query.points.size());
  std::vector<std::size_t> open(findings.size());
  std::iota(open.begin(), open.end(), 0);
  for (TileSource& source : sources) {
    std::vector<LonLat> points(open.size());
    std::ranges::transform(open, points.begin(), [&](std::size_t i) { return query.points[i]; });
    const std::vector<PointHeight> heights =
        heights_at(source, points, query.interpolation, threads);
    for (std::size_t i = 0; i < open.size(); ++i) {
      Finding& finding = findings[open[i]];
      if (heights[i].inside || !finding.height.inside)
        finding = {heights[i], &source.dataset().name};
    }
    std::erase_if(open, [&](std::size_t i) { return !std::isnan(findings[i].height.metres); });
  }
  return findings;
}

// Typed clients take a number without a point for an integer.
std::string real_text(double value) {
  const std::string text = decimal(value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string elevation_text(const PointHeight& height, const TopoQuery& query) {
  if (!height.inside) return "null";
  if (std::isnan(height.metres)) return query.void_text;
  return real_text(to_metres(std::round(height.metres * kTicksPerMetre)).value);
}

}  // namespace

TopoQuery parse_topo_query(
    const std::function<std::optional<std::string>(std::string_view)>& field) {
  const auto read = [&](const std::string& name, const auto& take) {
    const std::optional<std::string> text = field(name);
    try {
      if (text && !text->empty()) take(*text);
    } catch (const Error& error) {
      throw Error(error.fault(), name + ": " + error.what());
    }
  };
  TopoQuery query;
  read("locations", [&](std::string_view text) { query.points = parse_locations(text); });
  if (query.points.empty()) {
    throw Error(Fault::kBadRequest, "there are no locations; add locations=LAT,LON|LAT,LON");
  }
  read("samples", [&](std::string_view text) {
    const auto stations =
        stations_along(query.points, parse_whole(text, 2, limits::kMaxBatchPoints));
    query.points.clear();
    for (const Station& station : stations) query.points.push_back(station.point);
  });
  read("interpolation",
       [&](std::string_view text) { query.interpolation = parse_interpolation(text); });
  read("revision", [&](std::string_view text) { query.revision = parse_revision(text); });
  read("nodata_value", [&](std::string_view text) { query.void_text = parse_void_text(text); });
  read("format", [&](std::string_view text) {
    query.geojson = parse_choice(text, {"json", "geojson"}) == 1;
  });
  return query;
}

// Written as text, since a tree of JSON values would take longer than finding the heights.
// A dataset's name needs no escaping.
std::string answer_topo_query(const TopoQuery& query, std::span<TileSource> sources, int threads) {
  const std::vector<Finding> findings = search(query, sources, threads);
  std::string json = query.geojson ? R"({"type":"FeatureCollection","features":[)"
                                   : R"({"status":"OK","results":[)";
  const auto write = [&](const auto&... parts) { (json.append(parts), ...); };
  for (std::size_t i = 0; i < findings.size(); ++i) {
    const std::string lon = real_text(query.points[i].lon);
    const std::string lat = real_text(query.points[i].lat);
    const std::string elevation = elevation_text(findings[i].height, query);
    const std::string& dataset = *findings[i].dataset;
    if (i > 0) json += ',';
    if (query.geojson) {
      write(R"({"type":"Feature","geometry":{"type":"Point","coordinates":[)", lon, ",", lat, ",",
            elevation, R"(]},"properties":{"dataset":")", dataset, R"("}})");
    } else {
      write(R"({"dataset":")", dataset, R"(","elevation":)", elevation, R"(,"location":{"lat":)",
            lat, R"(,"lng":)", lon, "}}");
    }
  }
  json += "]}\n";
  return json;
}

}  // namespace terrace::inline exports
