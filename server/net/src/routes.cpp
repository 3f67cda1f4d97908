#include "routes.hpp"

#include "access.hpp"
#include "export_routes.hpp"
#include "manners.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "tile_route.hpp"
#include "topo_routes.hpp"

namespace terrace {
namespace {

HttpResponse route(Service& service, const HttpRequest& request, const Target& target) {
  using Path = std::vector<std::string>;
  const Path& path = target.path();
  const auto snapshot = service.store.snapshot();
  if (path == Path{"v1", "stream"}) {
    return error_response(426, "this route is a WebSocket; connect with a WebSocket client");
  }
  if (path.empty())
    return page_response(visible_datasets(*snapshot, request.only_dataset), request, target);
  if (auto asset = asset_response(target)) return *std::move(asset);
  // The URL that the clients take, opened in a browser.
  if (const auto dataset = path.size() == 1 ? snapshot->find(path[0]) : std::nullopt) {
    return page_response({&*dataset, 1}, request, target);
  }
  if (path == Path{"v1", "datasets"}) {
    return json_response(
        to_line(catalogue_json(visible_datasets(*snapshot, request.only_dataset))));
  }
  if (path.size() >= 3 && path[0] == "v1" && path[1] == "datasets") {
    TileSource source(*snapshot, service.cache, snapshot->require(path[2]));
    if (path.size() == 3) return json_response(to_line(dataset_json(source.dataset())));
    if (path.size() == 8 && path[3] == "tiles") return tile_response(source, target);
    if (auto made = export_response(service, source, request, target)) return *std::move(made);
  }
  return error_response(404, "there is no such route; start from /v1/datasets");
}

HttpResponse dispatch(Service& service, const HttpRequest& request) {
  const Target target(request.target);
  const bool topo = !target.path().empty() && target.path()[0] == "opentopodata";
  if (request.method == "GET" || request.method == "HEAD" || (topo && request.method == "POST")) {
    return topo ? topo_response(service, request, target) : route(service, request, target);
  }
  HttpResponse refusal = error_response(405, "the route does not take this method; use GET");
  refusal.headers.emplace("Allow", topo ? "GET, HEAD, POST, OPTIONS" : "GET, HEAD, OPTIONS");
  return refusal;
}

}  // namespace

HttpResponse respond(Service& service, const HttpRequest& request) {
  try {
    return with_manners(request, dispatch(service, request));
  } catch (const std::exception& exception) {
    return with_manners(request, error_response(explain(exception)));
  }
}

}  // namespace terrace
