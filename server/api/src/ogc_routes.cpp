#include <cmath>

#include "file_response.hpp"
#include "gis_routes.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/export/dataset_raster.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/export/ogc_documents.hpp"
#include "terrace/export/picture_tiles.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/http/public_url.hpp"

namespace terrace::inline api {
namespace {

// A failure with the code that the OGC gives it.
struct OgcError : Error {
  OgcError(const char* its_code, const std::string& message, Fault fault = Fault::kBadRequest)
      : Error(fault, message), code(its_code) {}
  const char* code;
};

HttpResponse xml_response(std::string text) {
  return {
      200, {{"Content-Type", "text/xml; charset=utf-8"}, {"Vary", kProxyHeaders}}, std::move(text)};
}

class OgcCall {
 public:
  explicit OgcCall(RouteCall& call) : call_(call) {
    for (const char* understood : {"service", "version", "acceptversions", "format", "style",
                                   "tilematrixset", "exceptions", "section"})
      std::ignore = given(understood);
  }

  // `report` makes the service's own document of a failure.
  HttpResponse answer(HttpResponse (OgcCall::*serve)(const std::string&),
                      std::string (*report)(std::string_view, std::string_view)) {
    try {
      return (this->*serve)(lower_case(given("request").value_or("GetCapabilities")));
    } catch (const Error& error) {
      const auto* own = dynamic_cast<const OgcError*>(&error);
      const Error told = explain(error);
      HttpResponse response = error_response(told);
      response.headers["Content-Type"] = "text/xml; charset=utf-8";
      response.body = report(own != nullptr          ? own->code
                             : response.status < 500 ? "InvalidParameterValue"
                                                     : "NoApplicableCode",
                             told.what());
      return response;
    }
  }

  HttpResponse wmts(const std::string& request) {
    if (request == "getcapabilities") return xml_response(wmts_capabilities(datasets(), address()));
    if (request != "gettile")
      throw OgcError("OperationNotSupported",
                     "REQUEST is unknown; give GetCapabilities or GetTile");
    const std::string layer = required("layer");
    const std::size_t hyphen = std::min(layer.rfind('-'), layer.size());
    const auto* picture =
        std::ranges::find(kPictureNames, layer.substr(std::min(hyphen + 1, layer.size())));
    if (picture == kPictureNames.end())
      throw OgcError("InvalidParameterValue",
                     "there is no layer " + in_quotes(layer) + "; see GetCapabilities");
    TileSource source = source_called(layer.substr(0, hyphen), "InvalidParameterValue");
    const auto whole = whole_within(0, INT32_MAX);
    const WebTile tile{whole(required("tilematrix")), whole(required("tilecol")),
                       whole(required("tilerow"))};
    return picture_response(call_, source, tile,
                            static_cast<Picture>(picture - kPictureNames.begin()));
  }

  HttpResponse wcs(const std::string& request) {
    if (request == "getcapabilities") return xml_response(wcs_capabilities(datasets(), address()));
    if (request == "getcoverage") return coverage();
    if (request != "describecoverage")
      throw OgcError("OperationNotSupported",
                     "REQUEST is unknown; give GetCapabilities, DescribeCoverage or GetCoverage");
    const std::string names = given("coverage").value_or("");
    if (names.empty()) return xml_response(wcs_description(datasets()));
    std::vector<DatasetInfo> chosen;
    for (const std::string_view name : split(names, ',')) {
      if (std::ranges::count(chosen, name, &DatasetInfo::name) == 0)
        chosen.push_back(source_called(name, "CoverageNotDefined").dataset());
    }
    return xml_response(wcs_description(chosen));
  }

 private:
  [[nodiscard]] std::optional<std::string> given(std::string_view name) const {
    return call_.target().text_in_any_case(name);
  }

  [[nodiscard]] std::string required(const std::string& name) const {
    if (auto value = given(name)) return *std::move(value);
    throw OgcError("MissingParameterValue",
                   "the parameter " + name + " is missing; add it, as version 1.0.0 has it");
  }

  [[nodiscard]] OgcAddress address() const {
    OgcAddress address{public_url(call_.request())};
    for (const char* name : {"token", "revision"}) {
      if (const auto value = call_.target().text(name))
        address.query += std::string(name) + "=" + percent_encoded(*value) + "&";
    }
    return address;
  }

  std::vector<DatasetInfo> datasets() {
    std::vector<DatasetInfo> all = call_.listing().datasets;
    std::erase_if(all, [](const DatasetInfo& dataset) { return dataset.geometry.local(); });
    return all;
  }

  TileSource source_called(std::string_view name, const char* code) {
    if (call_.may_see(name) && call_.snapshot().find(name)) return call_.source(name);
    throw OgcError(code, "there is no dataset " + in_quotes(name) + "; see GetCapabilities",
                   Fault::kNotFound);
  }

  [[nodiscard]] PlacedGrid asked_grid() const {
    const auto crs_of = [](const std::string& name) {
      if (!lower_case(name).starts_with("epsg:"))
        throw OgcError("InvalidParameterValue",
                       in_quotes(name) + " is not offered; give a CRS as EPSG:N");
      return grid_in_crs(name, {});
    };
    const std::vector<double> box = parse_numbers(required("bbox"), "MINX,MINY,MAXX,MAXY");
    const MapPoint span{box[2] - box[0], box[3] - box[1]};
    const MapPoint size =
        given("resx") ? MapPoint{std::round(span.x / parse_number(required("resx"))),
                                 std::round(span.y / std::abs(parse_number(required("resy"))))}
                      : MapPoint{parse_number(required("width")), parse_number(required("height"))};
    const bool has_cells = span.x > 0 && span.y > 0 && size.x >= 1 && size.y >= 1;
    if (!has_cells)
      throw OgcError("InvalidParameterValue",
                     "the coverage has no cells; check BBOX, WIDTH and HEIGHT");
    if (size.x * size.y > limits::kMaxRegionFileSamples)
      throw OgcError("InvalidParameterValue",
                     "the coverage has over " + std::to_string(limits::kMaxRegionFileSamples) +
                         " cells; ask for fewer",
                     Fault::kTooLarge);
    PlacedGrid grid{crs_of(required("crs")), {0, 0, std::llround(size.x), std::llround(size.y)}};
    const MapPoint cell{span.x / static_cast<double>(grid.window.x1),
                        span.y / static_cast<double>(grid.window.y1)};
    grid.geometry.origin = {box[0] + cell.x / 2, box[3] - cell.y / 2};
    grid.geometry.column = {cell.x, 0};
    grid.geometry.row = {0, -cell.y};
    const GridGeometry wanted = crs_of(given("response_crs").value_or(required("crs")));
    if (wanted.crs == grid.geometry.crs) return grid;
    return {stretched_over(grid_around(grid, wanted, {}), grid.window), grid.window};
  }

  HttpResponse coverage() {
    const TileSource source = source_called(required("coverage"), "CoverageNotDefined");
    if (lower_case(given("format").value_or("tif")).find("tif") == std::string::npos)
      throw OgcError("InvalidFormat", "the format is not offered; give GeoTIFF");
    const auto method = static_cast<Interpolation>(
        parse_choice(lower_case(given("interpolation").value_or("nearest neighbor")),
                     {"nearest neighbor", "bilinear", "bicubic"}));
    const DatasetInfo& dataset = source.dataset();
    const RasterFacts facts{
        .precision = std::min(dataset.precision, Step::from_metres(kDefaultPrecision)),
        .vertical_datum = dataset.vertical_datum,
        .revision = dataset.revision,
        .nodata = kCoverageVoid};
    const PlacedGrid grid = asked_grid();
    // The file, and its copy in the response.
    source.supervisor().hold(2 * grid.window.area() * sizeof(float));
    return {200,
            {{"Content-Type", "image/tiff"}},
            std::string(
                as_text(raster_bytes(format_of(".tif"), field_on(source, grid, method), facts)))};
  }

  RouteCall& call_;
};

}  // namespace

HttpResponse wmts_response(RouteCall& call) {
  return OgcCall(call).answer(&OgcCall::wmts, wmts_exception);
}

HttpResponse wcs_response(RouteCall& call) {
  return OgcCall(call).answer(&OgcCall::wcs, wcs_exception);
}

}  // namespace terrace::inline api
