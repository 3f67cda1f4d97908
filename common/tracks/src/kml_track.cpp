#include <algorithm>

#include "terrace/files/spelling.hpp"
#include "track_parts.hpp"
#include "xml_elements.hpp"

namespace terrace::inline tracks {
namespace {

LonLat kml_position(std::string_view text, std::string_view separator, const SourceFile& file) {
  std::vector<std::string_view> numbers;
  split_fields(text, separator, numbers);
  const auto is_number = [](std::string_view field) { return spelled_number(field).has_value(); };
  if (numbers.size() < 2 || numbers.size() > 3 || !std::ranges::all_of(numbers, is_number))
    file.refuse("has the position " + in_quotes(text) +
                "; write each as LON,LAT or LON,LAT,HEIGHT");
  return {spelled_number(numbers[0]).value(), spelled_number(numbers[1]).value()};
}

// Blanks part the positions, but some programs also put one after each comma.
std::vector<LonLat> kml_coordinates(const XMLElement* shape, const SourceFile& file) {
  std::string text;
  for (const char c : value_called(shape, "coordinates")) {
    const bool blank = c == ' ' || c == '\t' || c == '\n';
    if (c == ',' && text.ends_with(' ')) text.pop_back();
    if (!blank || !(text.ends_with(',') || text.ends_with(' '))) text += blank ? ' ' : c;
  }
  std::vector<std::string_view> tuples;
  split_fields(text, " ", tuples);
  std::vector<LonLat> points(tuples.size());
  std::ranges::transform(tuples, points.begin(),
                         [&](std::string_view tuple) { return kml_position(tuple, ",", file); });
  return points;
}

}  // namespace

void read_kml(const XMLElement* element, TrackParts& parts, std::string_view name) {
  const std::string tag = tag_of(element);
  if (tag == "placemark") name = value_called(element, "name");
  if (tag == "point") {
    for (const LonLat point : kml_coordinates(element, parts.file()))
      parts.add_waypoint(point, name);
  } else if (tag == "linestring" || tag == "linearring") {
    parts.start_line();
    for (const LonLat point : kml_coordinates(element, parts.file())) parts.add_to_line(point);
  } else if (tag == "track") {
    parts.start_line();
    for (const XMLElement* point : elements_called(element, "coord")) {
      if (point->GetText() != nullptr)
        parts.add_to_line(kml_position(point->GetText(), " \t\n", parts.file()));
    }
  } else {
    if (tag == "polygon") parts.start_polygon();
    for (const XMLElement* child = element->FirstChildElement(); child != nullptr;
         child = child->NextSiblingElement())
      read_kml(child, parts, name);
    if (tag == "polygon") parts.end_polygon();
  }
}

}  // namespace terrace::inline tracks
