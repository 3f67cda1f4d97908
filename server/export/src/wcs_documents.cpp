#include <cmath>
#include "terrace/core/levels.hpp"
#include "terrace/export/ogc_documents.hpp"
#include "web_map_extent.hpp"
#include "xml_text.hpp"

namespace terrace::inline exports {
namespace {

constexpr const char* kWcsAttributes =
    R"( xmlns="http://www.opengis.net/wcs" xmlns:gml="http://www.opengis.net/gml" )"
    R"(xmlns:xlink="http://www.w3.org/1999/xlink" version="1.0.0")";

std::string envelope_element(const std::string& tag, MapPoint least, MapPoint most) {
  return element(tag, numbers_element("gml:pos", {least.x, least.y}) +
                          numbers_element("gml:pos", {most.x, most.y}));
}

std::string coverage_brief(const DatasetInfo& dataset) {
  const DegreeBox box = WebMapExtent(dataset).envelope();
  return text_element("description", dataset.description + " " + dataset.attribution) +
         text_element("name", dataset.name) + text_element("label", dataset.name) +
         envelope_element(R"(lonLatEnvelope srsName="urn:ogc:def:crs:OGC:1.3:CRS84")",
                          {box.west, box.south}, {box.east, box.north});
}

std::string coverage_offering(const DatasetInfo& dataset) {
  const auto [geometry, window] = coverage_grid(dataset);
  const GridGeometry grid = geometry.counted_from({window.x0, window.y0});
  const MapPoint first = grid.to_map({-0.5, -0.5});
  const MapPoint last = grid.to_map(
      {static_cast<double>(window.width()) - 0.5, static_cast<double>(window.height()) - 0.5});
  const std::string limits =
      element("gml:low", "0 0") + element("gml:high", std::to_string(window.width() - 1) + " " +
                                                          std::to_string(window.height() - 1));
  const std::string domain =
      envelope_element("gml:Envelope srsName=\"" + grid.crs + '"', {first.x, last.y},
                       {last.x, first.y}) +
      element(
          R"(gml:RectifiedGrid dimension="2" srsName=")" + grid.crs + '"',
          element("gml:limits", element("gml:GridEnvelope", limits)) +
              element("gml:axisName", "x") + element("gml:axisName", "y") +
              element("gml:origin", numbers_element("gml:pos", {grid.origin.x, grid.origin.y})) +
              numbers_element("gml:offsetVector", {grid.column.x, 0}) +
              numbers_element("gml:offsetVector", {0, grid.row.y}));
  std::string crss = element("requestResponseCRSs", grid.crs);
  for (const char* other : {"EPSG:4326", "EPSG:3857"})
    crss += other == grid.crs ? "" : element("requestResponseCRSs", other);
  return element(
      "CoverageOffering",
      coverage_brief(dataset) + element("domainSet", element("spatialDomain", domain)) +
          element(
              "rangeSet",
              element("RangeSet",
                      element("name", "height") + element("label", "metres") +
                          element("nullValues", numbers_element("singleValue", {kCoverageVoid})))) +
          element("supportedCRSs", crss + element("nativeCRSs", grid.crs)) +
          element(R"(supportedFormats nativeFormat="GeoTIFF")", element("formats", "GeoTIFF")) +
          element(R"(supportedInterpolations default="nearest neighbor")",
                  element("interpolationMethod", "nearest neighbor") +
                      element("interpolationMethod", "bilinear") +
                      element("interpolationMethod", "bicubic")));
}

}  // namespace

PlacedGrid coverage_grid(const DatasetInfo& dataset) {
  DatasetInfo seen = seen_from(dataset, dataset.finest_level);
  const GridGeometry& grid = seen.geometry;
  if (grid.crs.starts_with("EPSG:") && grid.column.y == 0 && grid.row.x == 0 && grid.column.x > 0 &&
      grid.row.y < 0)
    return {grid, seen.extent};
  const WebMapExtent map_extent(seen);
  const DegreeBox box = map_extent.envelope();
  const double cell = 1 / map_extent.samples_per_degree(WebProjection::kDegrees);
  return {{.crs = "EPSG:4326",
           .geographic = true,
           .origin = {box.west + cell / 2, box.north - cell / 2},
           .column = {cell, 0},
           .row = {0, -cell}},
          {0, 0, std::llround((box.east - box.west) / cell) + 1,
           std::llround((box.north - box.south) / cell) + 1}};
}

std::string wcs_capabilities(std::span<const DatasetInfo> datasets, const OgcAddress& address) {
  const std::string route = element(
      "DCPType",
      element("HTTP",
              element("Get",
                      element(R"(OnlineResource xlink:type="simple" xlink:href=")" +
                                  html_escaped(address.server + "/v1/wcs?" + address.query) + '"',
                              ""))));
  std::string briefs;
  for (const DatasetInfo& dataset : datasets)
    briefs += element("CoverageOfferingBrief", coverage_brief(dataset));
  return kXmlStart +
         element(std::string("WCS_Capabilities") + kWcsAttributes,
                 element("Service", element("name", "Terrace") + element("label", "Terrace") +
                                        element("fees", "NONE") +
                                        element("accessConstraints", "NONE")) +
                     element("Capability",
                             element("Request", element("GetCapabilities", route) +
                                                    element("DescribeCoverage", route) +
                                                    element("GetCoverage", route)) +
                                 element("Exception",
                                         element("Format", "application/vnd.ogc.se_xml"))) +
                     element("ContentMetadata", briefs));
}

std::string wcs_description(std::span<const DatasetInfo> datasets) {
  std::string offerings;
  for (const DatasetInfo& dataset : datasets) offerings += coverage_offering(dataset);
  return kXmlStart + element(std::string("CoverageDescription") + kWcsAttributes, offerings);
}

std::string wcs_exception(std::string_view code, std::string_view message) {
  return kXmlStart +
         element(R"(ServiceExceptionReport xmlns="http://www.opengis.net/ogc" version="1.2.0")",
                 text_element("ServiceException code=\"" + std::string(code) + '"', message));
}

}  // namespace terrace::inline exports
