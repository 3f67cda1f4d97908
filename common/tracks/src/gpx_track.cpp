#include <tinyxml2.h>

#include "terrace/files/spelling.hpp"
#include "track_parts.hpp"

namespace terrace::inline tracks {
namespace {

using tinyxml2::XMLElement;

// The child elements called `name`, in any letter case and under any namespace prefix.
std::vector<const XMLElement*> elements_called(const tinyxml2::XMLNode* parent,
                                               std::string_view name) {
  std::vector<const XMLElement*> found;
  for (const XMLElement* child = parent->FirstChildElement(); child != nullptr;
       child = child->NextSiblingElement()) {
    const std::string_view tag = child->Name();
    if (lower_case(tag.substr(tag.find(':') + 1)) == name) found.push_back(child);
  }
  return found;
}

// An attribute, or else the text of a child.
std::string_view value_called(const XMLElement* element, std::string_view name) {
  for (const auto* attribute = element->FirstAttribute(); attribute != nullptr;
       attribute = attribute->Next()) {
    if (lower_case(attribute->Name()) == name) return attribute->Value();
  }
  for (const XMLElement* child : elements_called(element, name)) {
    if (child->GetText() != nullptr) return child->GetText();
  }
  return {};
}

LonLat gpx_point(const XMLElement* node, const SourceFile& file) {
  const auto degrees = [&](const std::string& name) {
    const std::string_view text = value_called(node, name);
    const auto value = spelled_number(trimmed(text));
    if (!value) {
      file.refuse("has a point whose " + name + " is " + in_quotes(text) +
                  "; write it in decimal degrees");
    }
    return *value;
  };
  return {degrees("lon"), degrees("lat")};
}

void add_gpx_line(const XMLElement* parent, std::string_view point_tag, TrackParts& parts) {
  parts.start_line();
  for (const XMLElement* point : elements_called(parent, point_tag)) {
    if (lower_case(trimmed(value_called(point, "fix"))) == "none") {
      parts.skip_point();
      continue;
    }
    const LonLat place = gpx_point(point, parts.file());
    // Garmin's value for no position comes out as 180 degrees north.
    if (place.lat > 179.999 && place.lon > 179.999) {
      parts.skip_point();
      continue;
    }
    parts.add_to_line(place);
    // A Garmin route has only its stops as points, and the road from each in an extension.
    for (const XMLElement* extensions : elements_called(point, "extensions")) {
      for (const XMLElement* road : elements_called(extensions, "routepointextension")) {
        for (const XMLElement* bend : elements_called(road, "rpt"))
          parts.add_to_line(gpx_point(bend, parts.file()));
      }
    }
  }
}

}  // namespace

void read_gpx(const std::string& text, TrackParts& parts) {
  tinyxml2::XMLDocument document;
  if (document.Parse(text.data(), text.size()) != tinyxml2::XML_SUCCESS) {
    parts.file().refuse("is not well-formed XML (near line " +
                        std::to_string(document.ErrorLineNum()) + "); export it again");
  }
  const auto roots = elements_called(&document, "gpx");
  if (roots.empty()) parts.file().refuse("is XML but not GPX; convert it, as ogr2ogr does");
  for (const XMLElement* root : roots) {
    for (const XMLElement* point : elements_called(root, "wpt")) {
      parts.add_waypoint(gpx_point(point, parts.file()));
    }
    for (const XMLElement* route : elements_called(root, "rte")) {
      add_gpx_line(route, "rtept", parts);
    }
    for (const XMLElement* track : elements_called(root, "trk")) {
      add_gpx_line(track, "trkpt", parts);
      for (const XMLElement* segment : elements_called(track, "trkseg")) {
        add_gpx_line(segment, "trkpt", parts);
      }
    }
  }
}

}  // namespace terrace::inline tracks
