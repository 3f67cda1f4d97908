#include <nlohmann/json.hpp>

#include "terrace/files/spelling.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "track_parts.hpp"

namespace terrace::inline tracks {
namespace {

using Json = nlohmann::json;

// In any letter case; null if there is none.
const Json& member(const Json& object, std::string_view name) {
  static const Json nothing;
  if (!object.is_object()) return nothing;
  for (auto item = object.begin(); item != object.end(); ++item) {
    if (lower_case(trimmed(item.key())) == name) return item.value();
  }
  return nothing;
}

class GeoJsonWalk {
 public:
  // GIS programs still write the `crs` member that RFC 7946 withdrew.
  GeoJsonWalk(const Json& root, TrackParts& parts)
      : parts_(parts), to_degrees_(to_degrees(root, parts.file())) {}

  void add(const Json& value, int depth) {
    constexpr int kDeepest = 32;
    if (depth > kDeepest) refuse("is nested too deeply");
    if (value.is_array()) {
      for (const Json& item : value) add(item, depth + 1);
      return;
    }
    if (!value.is_object()) return;
    if (const Json& properties = member(value, "properties");
        !member(value, "geometry").is_null()) {
      const Json& name = member(properties, "name");
      name_ = name.is_string() ? name.get<std::string>() : "";
    }
    for (const char* key : {"features", "geometry", "geometries"})
      add(member(value, key), depth + 1);
    const Json& coordinates = member(value, "coordinates");
    const Json& type = member(value, "type");
    if (coordinates.is_null()) return;
    const std::string kind = type.is_string() ? first_word(type.get<std::string>()) : "";
    add_coordinates(coordinates, kind, depth + 1);
  }

 private:
  static CrsTransform to_degrees(const Json& root, const SourceFile& file) {
    const Json& name = member(member(member(root, "crs"), "properties"), "name");
    if (!name.is_string() ||
        lower_case(name.get<std::string>()).find("crs84") != std::string::npos) {
      return {kWgs84, kWgs84};
    }
    const auto crs = name.get<std::string>();
    try {
      // PROJ would take a bare word for any CRS whose name is like it.
      if (crs.find_first_of(":=[") != std::string::npos) return {crs, kWgs84};
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): its remedy is for rasters
    }
    file.refuse("is in the unknown CRS " + in_quotes(crs) + "; save it in WGS 84");
  }

  static bool is_position(const Json& value) {
    return value.is_array() && !value.empty() && !value[0].is_array();
  }

  void add_coordinates(const Json& value, std::string_view kind, int depth) {
    constexpr int kDeepest = 40;
    const bool waypoints = kind.ends_with("point");
    if (!value.is_array() || depth > kDeepest)
      refuse("has coordinates that are not lists of numbers");
    if (is_position(value)) {
      if (!waypoints) refuse("has a line that is not a list of positions");
      parts_.add_waypoint(position(value), name_);
    } else if (!waypoints && !value.empty() && is_position(value[0])) {
      parts_.start_line();
      for (const Json& point : value) parts_.add_to_line(position(point));
    } else {
      const bool rings = kind.ends_with("polygon") && !value.empty() && !value[0].empty() &&
                         is_position(value[0][0]);
      if (rings) parts_.start_polygon();
      for (const Json& part : value) add_coordinates(part, kind, depth + 1);
      if (rings) parts_.end_polygon();
    }
  }

  [[nodiscard]] LonLat position(const Json& value) const {
    const auto number = [&](std::size_t axis) {
      std::optional<double> found;
      if (value.is_array() && axis < value.size()) {
        if (value[axis].is_number()) found = value[axis].get<double>();
        if (value[axis].is_string())
          found = spelled_number(trimmed(value[axis].get<std::string>()));
      }
      if (!found) refuse("has a position that is not two numbers");
      return *found;
    };
    MapPoint point{number(0), number(1)};
    if (value.size() > 4) refuse("has a position of too many numbers");
    to_degrees_.forward({&point, 1});
    return {point.x, point.y};
  }

  [[noreturn]] void refuse(const std::string& complaint) const {
    parts_.file().refuse(complaint + "; export it as GeoJSON again");
  }

  TrackParts& parts_;
  CrsTransform to_degrees_;
  std::string name_;  // of the latest feature
};

// Forgives what programs put in files that they call JSON: NaN and Infinity, a comma before a
// closing bracket, and a backslash that is the second byte of a Japanese or Chinese character.
std::string repaired(std::string_view text) {
  std::string json;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if (quoted && (rest[0] == '?' || (rest[0] & 0x80) != 0) && rest.substr(1).starts_with('\\')) {
      json.append({rest[0], '?'});
      ++at;
    } else if (quoted && rest[0] == '\\') {
      json += text.substr(at++, 2);
    } else if (!quoted && (rest.starts_with("NaN") || rest.starts_with("Infinity"))) {
      if (json.ends_with('-')) json.pop_back();
      json += "null";
      at += rest[0] == 'N' ? 2 : 7;
    } else {
      if (rest[0] == '"') quoted = !quoted;
      const bool closes = !quoted && (rest[0] == ']' || rest[0] == '}');
      const std::size_t last = closes ? json.find_last_not_of(" \t\n") : std::string::npos;
      if (last != std::string::npos && json[last] == ',') json[last] = ' ';
      json += rest[0];
    }
  }
  return json;
}

// Throws Json::exception.
Json parse_json(std::string_view text) {
  Json json = Json::parse(text, nullptr, false, true);
  if (json.is_discarded()) json = Json::parse(repaired(text), nullptr, true, true);
  return json;
}

}  // namespace

void read_geojson(const std::string& text, TrackParts& parts) {
  std::vector<Json> documents;
  try {
    documents.push_back(parse_json(text));
  } catch (const Json::exception& whole_failure) {
    // It may be a sequence, with one feature on each line.
    std::vector<std::string_view> lines;
    split_fields(text, "\n\x1E", lines);
    try {
      for (const std::string_view line : lines) documents.push_back(parse_json(line));
    } catch (const Json::exception&) {
      const std::string_view cause = whole_failure.what();
      parts.file().refuse("is not valid JSON (" +
                          printable(cause.substr(cause.find(' ') + 1, 160)) +
                          "); mend it there, or export it again");
    }
  }
  for (const Json& document : documents) GeoJsonWalk(document, parts).add(document, 0);
}

}  // namespace terrace::inline tracks
