#include <cpl_minixml.h>

#include "gdal_session.hpp"
#include "spelling.hpp"
#include "track_parts.hpp"

namespace terrace {
namespace {

// The child elements called `name`, in any letter case and under any namespace prefix.
std::vector<const CPLXMLNode*> elements_called(const CPLXMLNode* first, std::string_view name) {
  std::vector<const CPLXMLNode*> found;
  for (const CPLXMLNode* node = first; node != nullptr; node = node->psNext) {
    const std::string_view tag = node->pszValue;
    if (node->eType == CXT_Element && lower_case(tag.substr(tag.find(':') + 1)) == name) {
      found.push_back(node);
    }
  }
  return found;
}

LonLat gpx_point(const CPLXMLNode* node, const SourceFile& file) {
  const auto degrees = [&](const std::string& name) {
    const std::string_view text = CPLGetXMLValue(node, name.c_str(), "");
    const auto value = spelled_number(trimmed(text));
    if (!value) {
      file.refuse("has a point whose " + name + " is " + in_quotes(text) +
                  "; write it in decimal degrees");
    }
    return *value;
  };
  return {degrees("lon"), degrees("lat")};
}

void add_gpx_line(const CPLXMLNode* parent, std::string_view point_tag, TrackParts& parts) {
  parts.start_line();
  for (const CPLXMLNode* point : elements_called(parent->psChild, point_tag)) {
    parts.add_to_line(gpx_point(point, parts.file()));
  }
}

}  // namespace

void read_gpx(const std::string& text, TrackParts& parts) {
  const GdalScope gdal;
  const CPLXMLTreeCloser tree(CPLParseXMLString(text.c_str()));
  if (!tree) parts.file().refuse("is not well-formed XML" + gdal.detail() + "; export it again");
  const auto roots = elements_called(tree.get(), "gpx");
  if (roots.empty()) parts.file().refuse("is XML but not GPX; convert it, as ogr2ogr does");
  for (const CPLXMLNode* root : roots) {
    for (const CPLXMLNode* point : elements_called(root->psChild, "wpt")) {
      parts.add_waypoint(gpx_point(point, parts.file()));
    }
    for (const CPLXMLNode* route : elements_called(root->psChild, "rte")) {
      add_gpx_line(route, "rtept", parts);
    }
    for (const CPLXMLNode* track : elements_called(root->psChild, "trk")) {
      add_gpx_line(track, "trkpt", parts);
      for (const CPLXMLNode* segment : elements_called(track->psChild, "trkseg")) {
        add_gpx_line(segment, "trkpt", parts);
      }
    }
  }
}

}  // namespace terrace
