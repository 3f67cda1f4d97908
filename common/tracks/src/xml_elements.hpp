#pragma once

// XML names here count in any letter case, and under any namespace prefix.

#include <tinyxml2.h>

#include <string>
#include <vector>

namespace terrace::inline tracks {

class TrackParts;
using tinyxml2::XMLElement;

std::string tag_of(const XMLElement* element);
std::vector<const XMLElement*> elements_called(const tinyxml2::XMLNode* parent,
                                               std::string_view name);
// An attribute, or else the text of a child.
std::string_view value_called(const XMLElement* element, std::string_view name);

void read_gpx(const XMLElement* root, TrackParts& parts);
void read_kml(const XMLElement* element, TrackParts& parts, std::string_view name = {});

}  // namespace terrace::inline tracks
