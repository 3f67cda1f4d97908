#include "export_routes.hpp"

#include "terrace/core/parsing.hpp"
#include "terrace/export/catalogue_page.hpp"
#include "terrace/export/cesium.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/export/region_file.hpp"
#include "terrace/export/rgb_tiles.hpp"
#include "terrace/http/public_url.hpp"
#include "terrace/http/semantics.hpp"

namespace terrace::inline api {
namespace {

HttpResponse file_response(const char* media_type, const Export& file) {
  const Metres error = to_metres(round_error_up(file.max_error.value * kTicksPerMetre));
  HttpResponse response{200,
                        {{"Content-Type", media_type}, {"Terrace-Max-Error", decimal(error.value)}},
                        std::string(as_text(file.bytes))};
  for (const std::string& caveat : file.caveats) {
    std::string& notes = response.headers["Terrace-Notes"];
    notes += (notes.empty() ? "" : " | ") + caveat;
  }
  return response;
}

// Headers as lines of "name:value", an empty line, and the body.
Bytes packed(const HttpResponse& response) {
  Bytes bytes;
  for (const auto& [name, value] : response.headers) {
    for (const std::string_view part : {std::string_view(name), {":"}, {value}, {"\n"}})
      put_bytes(bytes, as_bytes(part));
  }
  bytes.push_back('\n');
  put_bytes(bytes, as_bytes(response.body));
  return bytes;
}

// A large picture is sent from the cache's own bytes, so that a range of it copies no more.
HttpResponse unpacked(const SharedBytes& bytes) {
  const std::string_view text = as_text(*bytes);
  const std::size_t blank = text.find("\n\n");
  HttpResponse response;
  for (const std::string_view line : split(text.substr(0, blank), '\n')) {
    response.headers.emplace(line.substr(0, line.find(':')), line.substr(line.find(':') + 1));
  }
  const std::string_view body = text.substr(blank + 2);
  if (body.size() <= ResponseCache::kMaxBodyBytes ||
      !response.headers["Content-Type"].starts_with("image/")) {
    response.body = body;
    return response;
  }
  const auto read = [bytes, body](std::uint64_t offset, std::size_t count) {
    return std::string(body.substr(offset, count));
  };
  response.long_body = {body.size(), read, bytes->size()};
  return response;
}

class ExportCall {
 public:
  explicit ExportCall(RouteCall& call)
      : call_(call),
        service_(call.service()),
        stored_(call.source()),
        source_(stored_.seen_from(stored_.dataset().finest_level)),
        request_(call.request()),
        target_(call.target()) {}

  HttpResponse layer() {
    return json_response(cesium_layer(source_.dataset(), "{z}/{x}/{y}.terrain" + tile_query()));
  }

  HttpResponse preview() {
    return cached("", [&] {
      return HttpResponse{
          200, {{"Content-Type", "image/png"}}, std::string(as_text(preview_picture(source_)))};
    });
  }

  HttpResponse quantized_mesh() {
    const std::string wishes =
        target_.text("extensions").value_or("") + std::string(request_.header("accept"));
    const bool normals = wishes.find("octvertexnormals") != std::string::npos;
    HttpResponse response = cached_tile(normals ? "normals" : "", [&] {
      return file_response("application/vnd.quantized-mesh", cesium_tile(source_, tile(), normals));
    });
    response.headers.emplace("Vary", "Accept");
    return response;
  }

  HttpResponse tile_listing(const std::string& folder, RgbEncoding encoding) {
    const DatasetInfo& dataset = source_.dataset();
    const std::string url = public_url(request_) + "/v1/datasets/" + dataset.name + "/" + folder +
                            "/{z}/{x}/{y}.png" + tile_query();
    HttpResponse response = json_response(tile_json(dataset, encoding, url));
    response.headers.emplace("Vary", kProxyHeaders);
    return response;
  }

  HttpResponse raster_tile(RgbEncoding encoding) {
    return cached_tile("", [&] {
      return file_response("image/png", rgb_tile(source_, tile(), encoding, service_.threads));
    });
  }

  HttpResponse region(const std::string& extension) {
    const auto format = std::ranges::find(output_formats(), extension, &OutputFormat::extension);
    if (format == output_formats().end() || !format->is_served()) {
      throw Error(Fault::kNotFound, "no region comes as " + in_quotes(extension) + "; use " +
                                        list_extensions("", &OutputFormat::is_served));
    }
    // A form sends a field that was left empty.
    const std::string box = target_.text("bbox").value_or("");
    const Place place = box.empty() ? Place() : Place(*target_.parsed("bbox", parse_degree_box));
    const std::optional<Metres> tolerance = target_.parsed("max_error", parse_tolerance);
    HttpResponse response = cached((tolerance ? decimal(tolerance->value) : "") + " " + box, [&] {
      const AnswerOptions options{service_.threads, nullptr,
                                  [&] { return service_.stopping.load(); }};
      return file_response(format->media_type,
                           region_file(stored_, *format, place, tolerance, options));
    });
    response.headers.emplace(
        "Content-Disposition",
        "attachment; filename=\"" + source_.dataset().name + "." + extension + "\"");
    return response;
  }

 private:
  // Each edit makes all of them useless, so they stay off the disk.
  HttpResponse cached(const std::string& variant, const std::function<HttpResponse()>& make) {
    std::string key = "export " + version();
    for (const std::string& segment : target_.path()) key.append(" ").append(segment);
    key.append(" ").append(variant);
    const auto make_packed = [&] {
      HttpResponse response = make();
      // GDAL reads a large file in many ranges, none of which should hash it again.
      response.headers.emplace("ETag", entity_tag(response));
      return packed(response);
    };
    return unpacked(
        service_.cache.get({key.begin(), key.end()}, make_packed, DerivedCache::Keep::kInMemory));
  }

  [[nodiscard]] std::string version() const {
    const DatasetInfo& dataset = source_.dataset();
    // The datum is no part of a revision, but tiles on the ellipsoid depend on it.
    return std::to_string(dataset.revision) + "-" + std::to_string(dataset.identity) + "-" +
           std::to_string(dataset.stamp ^ checksum(as_bytes(dataset.vertical_datum)));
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

  // After an edit the listings name other URLs, so one with the present version may be kept.
  HttpResponse cached_tile(const std::string& variant, const std::function<HttpResponse()>& make) {
    HttpResponse response = cached(variant, make);
    if (target_.text("v") == version()) response.headers.emplace("Cache-Control", "max-age=3600");
    return response;
  }

  RouteCall& call_;
  Service& service_;
  TileSource stored_;
  TileSource source_;  // seen from its finest level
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

HttpResponse region_response(RouteCall& call) {
  return ExportCall(call).region(call.part("format"));
}

}  // namespace terrace::inline api
