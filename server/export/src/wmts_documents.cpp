#include <set>
#include "mercator.hpp"
#include "terrace/export/ogc_documents.hpp"
#include "terrace/export/picture_tiles.hpp"
#include "xml_text.hpp"

namespace terrace::inline exports {
namespace {

// Clients take a set's last matrix for the finest that a layer has, so each depth has a set.
std::string matrix_set_name(int last_zoom) {
  return "WebMercatorQuad" + std::to_string(last_zoom);
}

std::string matrix_set(int last_zoom) {
  constexpr double kPixelMetres = 0.00028;
  std::string matrices;
  for (int zoom = 0; zoom <= last_zoom; ++zoom) {
    const std::string tiles = std::to_string(1 << zoom);
    matrices += element("TileMatrix",
                        element("ows:Identifier", std::to_string(zoom)) +
                            numbers_element("ScaleDenominator",
                                            {grid_of({zoom}).geometry.column.x / kPixelMetres}) +
                            numbers_element("TopLeftCorner", {-kHalfMap, kHalfMap}) +
                            numbers_element("TileWidth", {kMapPixels}) +
                            numbers_element("TileHeight", {kMapPixels}) +
                            element("MatrixWidth", tiles) + element("MatrixHeight", tiles));
  }
  return element("TileMatrixSet", element("ows:Identifier", matrix_set_name(last_zoom)) +
                                      element("ows:SupportedCRS", "urn:ogc:def:crs:EPSG::3857") +
                                      matrices);
}

std::string picture_layer(const DatasetInfo& dataset, const std::string& picture, int last_zoom,
                          const OgcAddress& address) {
  const DegreeBox box = WebMapExtent(dataset).envelope();
  const auto corner = [](const char* tag, double longitude, double latitude) {
    return numbers_element(
        tag, {longitude, std::clamp(latitude, -wgs84::kMercatorLimit, wgs84::kMercatorLimit)});
  };
  std::string url = address.server + "/v1/datasets/" + dataset.name + "/" + picture +
                    "/{TileMatrix}/{TileCol}/{TileRow}.png?" + address.query;
  url.pop_back();
  return element(
      "Layer",
      text_element("ows:Title", dataset.name + " " + picture) +
          text_element("ows:Abstract", dataset.description + " " + dataset.attribution) +
          element("ows:WGS84BoundingBox", corner("ows:LowerCorner", box.west, box.south) +
                                              corner("ows:UpperCorner", box.east, box.north)) +
          text_element("ows:Identifier", dataset.name + "-" + picture) +
          element(R"(Style isDefault="true")", element("ows:Identifier", "default")) +
          element("Format", "image/png") +
          element("TileMatrixSetLink", element("TileMatrixSet", matrix_set_name(last_zoom))) +
          element(R"(ResourceURL format="image/png" resourceType="tile" template=")" +
                      html_escaped(url) + '"',
                  ""));
}

std::string wmts_operation(const std::string& name, const OgcAddress& address) {
  const std::string encoding = element(R"(ows:Constraint name="GetEncoding")",
                                       element("ows:AllowedValues", element("ows:Value", "KVP")));
  return element(
      "ows:Operation name=\"" + name + '"',
      element("ows:DCP",
              element("ows:HTTP",
                      element("ows:Get xlink:href=\"" +
                                  html_escaped(address.server + "/v1/wmts?" + address.query) + '"',
                              encoding))));
}

}  // namespace

std::string wmts_capabilities(std::span<const DatasetInfo> datasets, const OgcAddress& address) {
  std::string contents;
  std::set<int> depths;
  for (const DatasetInfo& dataset : datasets) {
    const int last_zoom = *depths.insert(last_picture_zoom(dataset)).first;
    for (const std::string_view picture : kPictureNames)
      contents += picture_layer(dataset, std::string(picture), last_zoom, address);
  }
  for (const int last_zoom : depths) contents += matrix_set(last_zoom);
  return kXmlStart +
         element(
             R"(Capabilities xmlns="http://www.opengis.net/wmts/1.0" xmlns:ows="http://www.opengis.net/ows/1.1" )"
             R"(xmlns:xlink="http://www.w3.org/1999/xlink" version="1.0.0")",
             element("ows:ServiceIdentification", element("ows:Title", "Terrace") +
                                                      element("ows:ServiceType", "OGC WMTS") +
                                                      element("ows:ServiceTypeVersion", "1.0.0")) +
                 element("ows:OperationsMetadata", wmts_operation("GetCapabilities", address) +
                                                       wmts_operation("GetTile", address)) +
                 element("Contents", contents));
}

std::string wmts_exception(std::string_view code, std::string_view message) {
  return kXmlStart +
         element(R"(ExceptionReport xmlns="http://www.opengis.net/ows/1.1" version="1.0.0")",
                 element("Exception exceptionCode=\"" + std::string(code) + '"',
                         text_element("ExceptionText", message)));
}

}  // namespace terrace::inline exports
