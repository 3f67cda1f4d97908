#include "xml_elements.hpp"

#include "terrace/files/spelling.hpp"
#include "track_parts.hpp"

namespace terrace::inline tracks {

std::string tag_of(const XMLElement* element) {
  const std::string_view tag = element->Name();
  return lower_case(tag.substr(tag.find(':') + 1));
}

std::vector<const XMLElement*> elements_called(const tinyxml2::XMLNode* parent,
                                               std::string_view name) {
  std::vector<const XMLElement*> found;
  for (const XMLElement* child = parent->FirstChildElement(); child != nullptr;
       child = child->NextSiblingElement()) {
    if (tag_of(child) == name) found.push_back(child);
  }
  return found;
}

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

void read_xml(const std::string& text, TrackParts& parts) {
  tinyxml2::XMLDocument document;
  if (document.Parse(text.data(), text.size()) != tinyxml2::XML_SUCCESS) {
    parts.file().refuse("is not well-formed XML (near line " +
                        std::to_string(document.ErrorLineNum()) + "); export it again");
  }
  const auto gpx = elements_called(&document, "gpx");
  const auto kml = elements_called(&document, "kml");
  if (gpx.empty() && kml.empty())
    parts.file().refuse("is XML but not GPX or KML; convert it, as ogr2ogr does");
  for (const XMLElement* root : gpx) read_gpx(root, parts);
  for (const XMLElement* root : kml) read_kml(root, parts);
}

}  // namespace terrace::inline tracks
