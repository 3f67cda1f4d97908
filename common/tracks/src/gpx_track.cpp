#include "terrace/files/spelling.hpp"
#include "track_parts.hpp"
#include "xml_elements.hpp"

namespace terrace::inline tracks {
namespace {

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

void read_gpx(const XMLElement* root, TrackParts& parts) {
  for (const XMLElement* point : elements_called(root, "wpt")) {
    parts.add_waypoint(gpx_point(point, parts.file()), value_called(point, "name"));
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

}  // namespace terrace::inline tracks
