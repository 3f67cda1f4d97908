#include "file_response.hpp"
#include "gis_routes.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/region_file.hpp"
#include "terrace/http/digest.hpp"

namespace terrace::inline api {

HttpResponse region_response(RouteCall& call) {
  TileSource source = call.source();
  const Target& target = call.target();
  const std::string& extension = call.part("format");
  const auto format = std::ranges::find(output_formats(), extension, &OutputFormat::extension);
  if (format == output_formats().end() || !format->is_served()) {
    throw Error(Fault::kNotFound, "no region comes as " + in_quotes(extension) + "; use " +
                                      list_extensions("", &OutputFormat::is_served));
  }

  Bytes key;
  // A form sends a field that was left empty.
  const auto given = [&](const std::string& name) {
    const std::string text = target.text(name).value_or("");
    put_sized(key, as_bytes(text));
    return !text.empty();
  };
  const Place place =
      given("bbox") ? Place(target.parsed("bbox", parse_degree_box).value()) : Place();
  given("max_error");
  const std::optional<Metres> tolerance = target.parsed("max_error", parse_tolerance);
  Shaping shaping;
  for (const ShapingOption& option : shaping_options()) {
    std::string name = option.name;
    std::ranges::replace(name, '-', '_');
    if (!given(name) && option.value != nullptr) continue;
    target.parsed(name, [&](std::string_view text) {
      option.parse(std::string(text), shaping);
      return true;
    });
  }
  shaping.credit = source.dataset().attribution;
  key.insert(key.end(), {shaping.fill_voids, shaping.map});
  put_sized(key, as_bytes(shaping.credit));
  put_sized(key, as_bytes(source.dataset().name));
  const std::string polygons =
      call.request().body.empty() ? target.text("clip").value_or("") : call.request().body;
  put_bytes(key, sha256(as_bytes(polygons)));

  Service& service = call.service();
  HttpResponse response = service.made.once(
      version_of(source.dataset()) + " region." + extension + " " + std::string(as_text(key)), [&] {
        if (!polygons.empty()) shaping.clip = parse_outlines(polygons);
        settle_shaping(shaping, *format);
        return file_response(format->media_type, region_file(source, *format, place, tolerance,
                                                             shaping, service.threads));
      });
  response.headers.emplace(
      "Content-Disposition",
      "attachment; filename=\"" + source.dataset().name + "." + extension + "\"");
  return response;
}

}  // namespace terrace::inline api
