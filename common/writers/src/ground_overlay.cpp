#include "terrace/writers/ground_overlay.hpp"

#include <cpl_conv.h>
#include <cpl_string.h>

#include <cerrno>
#include <cmath>

#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline writers {
namespace {

std::string xml_escaped(const std::string& text) {
  return GdalText(CPLEscapeString(text.c_str(), -1, CPLES_XML)).get();
}

}  // namespace

Bytes ground_overlay(ByteView png, const GridGeometry& grid, const Window& window,
                     const std::string& name, const std::string& description) {
  if (grid.crs != kWgs84 || grid.column.y != 0 || grid.column.x < 0 || grid.row.y > 0)
    throw Error(Fault::kBadRequest, "a KMZ is in degrees, and this raster is not; write a .tif");
  const auto edge = [&](std::int64_t x, std::int64_t y) {
    return grid.to_map({static_cast<double>(x) - 0.5, static_cast<double>(y) - 0.5});
  };
  const MapPoint first = edge(window.x0, window.y0);
  const MapPoint last = edge(window.x1, window.y1);
  const double turns = 360 * std::round((first.x + last.x) / 720);
  const auto element = [](const std::string& tag, const std::string& content) {
    return "<" + tag + ">" + content + "</" + tag + ">\n";
  };
  const std::string box = element("north", decimal(std::min(first.y, 90.0))) +
                          element("south", decimal(std::max(last.y, -90.0))) +
                          element("east", decimal(last.x - turns)) +
                          element("west", decimal(first.x - turns));
  // Readers take a description as HTML, once the XML is unescaped.
  const std::string kml =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml "
      "xmlns=\"http://www.opengis.net/kml/2.2\">\n" +
      element("GroundOverlay", element("name", xml_escaped(name)) +
                                   element("description", xml_escaped(xml_escaped(description))) +
                                   element("Icon", element("href", "overlay.png")) +
                                   element("LatLonBox", box)) +
      "</kml>\n";

  const Destination archive;
  void* zip = CPLCreateZip(archive.path().c_str(), nullptr);
  const auto add = [&](const char* path, ByteView bytes) {
    return bytes.size() <= INT_MAX && CPLCreateFileInZip(zip, path, nullptr) == CE_None &&
           CPLWriteFileInZip(zip, bytes.data(), static_cast<int>(bytes.size())) == CE_None &&
           CPLCloseFileInZip(zip) == CE_None;
  };
  const bool added = zip != nullptr && add("doc.kml", as_bytes(kml)) && add("overlay.png", png);
  if (zip == nullptr || CPLCloseZip(zip) != CE_None || !added) archive.fail(EIO);
  return archive.bytes();
}

void write_kmz(const Destination& destination, const HeightField& field, const RasterFacts& facts) {
  const Destination picture;
  write_relief_picture(picture, field, facts);
  const std::string error = decimal(facts.max_error.value_or(Metres()).value);
  OutputStream out(destination);
  out.text(as_text(ground_overlay(
      picture.bytes(), field.geometry, field.window, facts.title,
      facts.bound.empty() ? "Heights are within " + error + " m of the source." : facts.bound)));
  out.close();
}

}  // namespace terrace::inline writers
