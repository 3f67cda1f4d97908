#include "export_routes.hpp"

#include "file_response.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/catalogue_page.hpp"
#include "terrace/export/cesium.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/export/picture_tiles.hpp"
#include "terrace/export/rgb_tiles.hpp"
#include "terrace/http/public_url.hpp"

namespace terrace::inline api {
namespace {

class ExportCall {
 public:
  explicit ExportCall(RouteCall& call)
      : call_(call),
        service_(call.service()),
        web_(call.web_source()),
        request_(call.request()),
        target_(call.target()) {}

  HttpResponse layer() {
    return json_response(cesium_layer(web_, "{z}/{x}/{y}.terrain" + tile_query()));
  }

  HttpResponse preview() {
    return service_.made.once(version() + " preview", [&] {
      return HttpResponse{
          200, {{"Content-Type", "image/png"}}, std::string(as_text(preview_picture(source_)))};
    });
  }

  HttpResponse quantized_mesh() {
    const std::string wishes =
        target_.text("extensions").value_or("") + std::string(request_.header("accept"));
    const bool normals = wishes.find("octvertexnormals") != std::string::npos;
    HttpResponse response = cached_tile(normals ? "mesh with normals" : "mesh", [&] {
      return file_response("application/vnd.quantized-mesh", cesium_tile(web_, tile(), normals));
    });
    response.headers.emplace("Vary", "Accept");
    return response;
  }

  HttpResponse tile_listing(const std::string& folder, RgbEncoding encoding) {
    const DatasetInfo& dataset = source_.dataset();
    const std::string url = public_url(request_) + "/v1/datasets/" + dataset.name + "/" + folder +
                            "/{z}/{x}/{y}.png" + tile_query();
    HttpResponse response = json_response(tile_json(web_, encoding, url));
    response.headers.emplace("Vary", kProxyHeaders);
    return response;
  }

  HttpResponse raster_tile(RgbEncoding encoding) {
    return cached_tile(encoding == RgbEncoding::kTerrarium ? "terrarium" : "terrain-rgb", [&] {
      return file_response("image/png", rgb_tile(web_, tile(), encoding, service_.threads));
    });
  }

  HttpResponse picture(Picture kind) {
    return lasting_if_versioned(picture_response(call_, source_, tile(), kind));
  }

 private:
  [[nodiscard]] std::string version() const {
    return version_of(source_.dataset()) +
           (web_.fallback ? "-" + version_of(web_.fallback->dataset()) : "");
  }

  [[nodiscard]] std::string tile_query() const {
    const std::optional<std::string> token = target_.text("token");
    const std::string pinned =
        target_.text("revision") ? "&revision=" + std::to_string(source_.dataset().revision) : "";
    return "?v=" + version() + pinned + (token ? "&token=" + percent_encoded(*token) : "");
  }

  [[nodiscard]] WebTile tile() const {
    const auto whole = whole_within(INT32_MIN, INT32_MAX);
    return {whole(call_.part("z")), whole(call_.part("x")), whole(call_.part("y"))};
  }

  HttpResponse cached_tile(std::string kind, const MadeResponses::Make& make) {
    if (web_.fallback) kind += " " + version_of(web_.fallback->dataset());
    return lasting_if_versioned(web_tile_response(call_, source_, tile(), kind, make));
  }

  // After an edit the listings name other URLs, so one with the present version may be kept.
  [[nodiscard]] HttpResponse lasting_if_versioned(HttpResponse response) const {
    if (target_.text("v") == version()) response.headers.emplace("Cache-Control", "max-age=3600");
    return response;
  }

  RouteCall& call_;
  Service& service_;
  WebSource web_;
  TileSource& source_ = web_.own;
  const HttpRequest& request_;
  const Target& target_;
};

}  // namespace

HttpResponse cesium_layer_response(RouteCall& call) {
  return ExportCall(call).layer();
}

HttpResponse cesium_tile_response(RouteCall& call) {
  return ExportCall(call).quantized_mesh();
}

HttpResponse terrarium_listing_response(RouteCall& call) {
  return ExportCall(call).tile_listing("terrarium", RgbEncoding::kTerrarium);
}

HttpResponse terrarium_tile_response(RouteCall& call) {
  return ExportCall(call).raster_tile(RgbEncoding::kTerrarium);
}

HttpResponse terrain_rgb_listing_response(RouteCall& call) {
  return ExportCall(call).tile_listing("terrain-rgb", RgbEncoding::kTerrainRgb);
}

HttpResponse terrain_rgb_tile_response(RouteCall& call) {
  return ExportCall(call).raster_tile(RgbEncoding::kTerrainRgb);
}

HttpResponse preview_response(RouteCall& call) {
  return ExportCall(call).preview();
}

HttpResponse hillshade_tile_response(RouteCall& call) {
  return ExportCall(call).picture(Picture::kHillshade);
}

HttpResponse slope_tile_response(RouteCall& call) {
  return ExportCall(call).picture(Picture::kSlope);
}

HttpResponse relief_tile_response(RouteCall& call) {
  return ExportCall(call).picture(Picture::kRelief);
}

}  // namespace terrace::inline api
