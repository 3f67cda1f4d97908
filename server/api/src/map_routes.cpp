#include "map_routes.hpp"

#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/placement.hpp"
#include "terrace/web/files.hpp"

namespace terrace::inline api {
namespace {

// The build compressed and hashed each file, and it is sent from the program's own bytes.
HttpResponse web_file_named(std::string_view name) {
  if (web_files().empty()) {
    return error_response(404, "this server was built with no map; build it with -DTERRACE_WEB=ON");
  }
  const auto file = std::ranges::find(web_files(), name, &WebFile::name);
  if (file == web_files().end())
    return error_response(404, "the map has no such file; reload the page");
  // Imagery may come from any host that the visitor names.
  return {200,
          {{"Content-Type", std::string(file->media_type)},
           {"Content-Security-Policy",
            "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src * data: blob:; "
            "connect-src * ws: wss:; base-uri 'none'; form-action 'none'"},
           {"ETag", '"' + std::string(file->digest) + '"'},
           {"Referrer-Policy", "no-referrer"},
           {"Service-Worker-Allowed", "/"}},
          "",
          LongBody::of(file->bytes),
          file->gzipped};
}

}  // namespace

HttpResponse map_page_response(RouteCall& call) {
  call.snapshot().require(call.part("dataset"));
  const std::string& target = call.request().target;
  const std::size_t query = std::min(target.find('?'), target.size());
  // The page's links are relative.
  if (target[query - 1] == '/') return {307, {{"Location", "../map" + target.substr(query)}}};
  return web_file_named("map.html");
}

HttpResponse web_file_response(RouteCall& call) {
  return web_file_named(call.part("file"));
}

HttpResponse placement_response(RouteCall& call) {
  const Placement fit = fit_placement(call.source().dataset());
  const DegreeBox& box = fit.bounds;
  return json_response(to_line(Json{{"version", 1},
                                    {"bbox", {box.west, box.south, box.east, box.north}},
                                    {"chart", fit.stereographic ? "stereographic" : "degrees"},
                                    {"centre", {fit.centre.lon, fit.centre.lat}},
                                    {"low", {fit.low.x, fit.low.y}},
                                    {"high", {fit.high.x, fit.high.y}},
                                    {"terms", fit.terms},
                                    {"columns", fit.columns},
                                    {"rows", fit.rows},
                                    {"error", fit.error}}));
}

}  // namespace terrace::inline api
