#include "routes.hpp"

#include "digest.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "tile_route.hpp"

namespace terrace {
namespace {

HttpResponse json_response(const Json& body) {
  return {200, {{"Content-Type", "application/json"}}, to_line(body) + "\n"};
}

HttpResponse route(Service& service, const Target& target) {
  using Path = std::vector<std::string>;
  const Path& path = target.path();
  const auto snapshot = service.store.snapshot();
  if (path == Path{"healthz"}) {
    return json_response({{"status", "ok"}, {"datasets", snapshot->datasets().size()}});
  }
  if (path == Path{"v1", "stream"}) {
    return error_response(426, "this route is a WebSocket; connect with a WebSocket client");
  }
  if (path.empty() || path == Path{"v1", "datasets"}) {
    return json_response(catalogue_json(snapshot->datasets()));
  }
  if (path.size() >= 3 && path[0] == "v1" && path[1] == "datasets") {
    TileSource source(*snapshot, service.cache, snapshot->require(path[2]));
    if (path.size() == 3) return json_response(dataset_json(source.dataset()));
    if (path.size() == 8 && path[3] == "tiles") return tile_response(source, target);
  }
  return error_response(404, "there is no such route; start from /v1/datasets");
}

// The tag covers the headers too, as they state a tile's error.
void revalidate(const HttpRequest& request, HttpResponse& response) {
  constexpr std::size_t kTagBytes = 12;
  Bytes content = sha256(as_bytes(response.body));
  for (const auto& [name, value] : response.headers) put_bytes(content, as_bytes(value));
  const std::string tag = '"' + to_hex(ByteView(sha256(content)).first(kTagBytes)) + '"';
  response.headers.emplace("ETag", tag);
  response.headers.emplace("Cache-Control", "no-cache");
  if (request.header("if-none-match").find(tag) != std::string_view::npos) {
    response.status = 304;
    response.body.clear();
  }
}

}  // namespace

HttpResponse respond(Service& service, const HttpRequest& request) {
  try {
    if (request.method != "GET" && request.method != "HEAD") {
      HttpResponse refusal = error_response(405, "the route does not take this method; use GET");
      refusal.headers.emplace("Allow", "GET, HEAD");
      return refusal;
    }
    HttpResponse response = route(service, Target(request.target));
    if (response.status == 200) revalidate(request, response);
    return response;
  } catch (const std::exception& exception) {
    return error_response(explain(exception));
  }
}

}  // namespace terrace
