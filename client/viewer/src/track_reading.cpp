#include "track_reading.hpp"

#include <tinyxml2.h>

#include <fstream>
#include <iterator>
#include <nlohmann/json.hpp>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

struct TrackPoints {
  std::vector<LonLat> of_lines;
  std::vector<LonLat> alone;
};

// tinyxml2 refuses deep nesting, which bounds the recursion.
void collect_gpx(const tinyxml2::XMLElement* element, TrackPoints& points) {
  for (; element != nullptr; element = element->NextSiblingElement()) {
    std::string_view name = element->Name();
    name.remove_prefix(name.find(':') + 1);
    if (name == "trkpt" || name == "rtept" || name == "wpt") {
      (name == "wpt" ? points.alone : points.of_lines)
          .push_back({element->DoubleAttribute("lon", NAN), element->DoubleAttribute("lat", NAN)});
    } else {
      collect_gpx(element->FirstChildElement(), points);
    }
  }
}

void collect_geojson(const nlohmann::json& node, bool in_point, int depth, TrackPoints& points) {
  constexpr int kDeepest = 16;
  if (depth > kDeepest) return;
  if (node.is_object()) {
    for (const char* key : {"features", "geometry", "geometries", "coordinates"}) {
      const auto found = node.find(key);
      const bool point = node.contains("type") && node["type"] == "Point";
      if (found != node.end()) collect_geojson(*found, point, depth + 1, points);
    }
  } else if (node.is_array() && node.size() >= 2 && node[0].is_number() && node[1].is_number()) {
    (in_point ? points.alone : points.of_lines).push_back({node[0], node[1]});
  } else if (node.is_array()) {
    for (const nlohmann::json& part : node) collect_geojson(part, in_point, depth + 1, points);
  }
}

}  // namespace

std::vector<LonLat> read_flight_track(const std::filesystem::path& path) {
  const auto refusal = [&](const std::string& reason) {
    return Error(Fault::kBadRequest, in_quotes(path.string()) + " " + reason);
  };
  std::error_code failure;
  const std::uintmax_t size = std::filesystem::file_size(path, failure);
  std::ifstream file;
  if (!failure) file.open(path, std::ios::binary);
  if (!file.is_open()) throw refusal("cannot be read; give a GPX or GeoJSON file");
  if (size > limits::kMaxTrackFileBytes) throw refusal("is too large; simplify the track");
  const std::string text(std::istreambuf_iterator<char>(file), {});

  TrackPoints points;
  if (const auto json = nlohmann::json::parse(text, nullptr, false); !json.is_discarded()) {
    collect_geojson(json, false, 0, points);
  } else if (tinyxml2::XMLDocument xml;
             xml.Parse(text.data(), text.size()) == tinyxml2::XML_SUCCESS) {
    collect_gpx(xml.RootElement(), points);
  }
  std::vector<LonLat> track = std::move(points.of_lines.empty() ? points.alone : points.of_lines);
  if (track.size() < 2) throw refusal("holds no line; give a GPX or GeoJSON file with a track");
  if (track.size() > limits::kMaxTrackPoints)
    throw refusal("has too many points; simplify the track");
  for (const LonLat point : track) {
    if (std::abs(point.lon) <= 360 && std::abs(point.lat) <= 90) continue;
    throw refusal("has a point that is not on the Earth; save it in degrees, longitude first");
  }
  return track;
}

}  // namespace terrace
