#include "topo_routes.hpp"

#include <set>

#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/open_topo_data.hpp"
#include "terrace/http/form.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline api {
namespace {

HttpResponse topo_failure(int status, const std::string& message) {
  HttpResponse response = error_response(status, message);
  // "message" is for clients of Terrace's other routes.
  response.body = to_line({{"status", status < 500 ? "INVALID_REQUEST" : "SERVER_ERROR"},
                           {"error", message},
                           {"message", message}}) +
                  "\n";
  return response;
}

Fields json_fields(const std::string& body) {
  // Nothing below the top object's own fields is kept.
  const auto shallow = [](int depth, nlohmann::json::parse_event_t /*event*/,
                          const nlohmann::json& /*value*/) {
    if (depth > 1)
      throw Error(
          Fault::kBadRequest,
          "a field of the body is a list or an object; send text, such as \"LAT,LON|LAT,LON\"");
    return true;
  };
  const auto fields = nlohmann::json::parse(body, shallow, false);
  if (!fields.is_object()) {
    throw Error(Fault::kBadRequest,
                R"(the body is not a JSON object; send {"locations": "LAT,LON|LAT,LON"})");
  }
  Fields texts;
  for (const auto& [name, field] : fields.items()) {
    if (!field.is_null()) texts[name] = field.is_string() ? field.get<std::string>() : field.dump();
  }
  return texts;
}

TopoQuery query_of(RouteCall& call) {
  const HttpRequest& request = call.request();
  if (request.method == "POST") {
    const bool is_json = request.body.starts_with('{') ||
                         request.header("content-type").starts_with("application/json");
    call.add_parameters(is_json ? json_fields(request.body) : form_fields(request));
  }
  return parse_topo_query(std::bind_front(&Target::text, &call.target()));
}

HttpResponse heights_response(RouteCall& call, const TopoQuery& query) {
  std::vector<TileSource> sources;
  std::set<std::string_view> seen;
  Ticks loss = 0;
  for (const std::string_view name : split(call.part("datasets"), ',')) {
    if (!seen.insert(name).second) continue;
    const TileSource stored = call.source(name, query.revision);
    sources.push_back(stored.seen_from(stored.dataset().finest_level));
    loss = std::max(loss, stored.dataset().loss);
  }
  HttpResponse response = json_response(answer_topo_query(query, sources, call.service().threads));
  response.headers.emplace(
      "Terrace-Max-Error",
      decimal(to_metres(round_error_up(error_gain(query.interpolation) * loss)).value));
  return response;
}

HttpResponse in_topo_form(const std::function<HttpResponse()>& answer) {
  try {
    return answer();
  } catch (const std::exception& exception) {
    const Error error = explain(exception);
    // The API answers 400 for an unknown dataset and for too many points.
    const int status = error_response(error).status;
    return topo_failure(status == 404 || status == 413 ? 400 : status, error.what());
  }
}

}  // namespace

HttpResponse topo_heights_response(RouteCall& call) {
  return in_topo_form([&] { return heights_response(call, query_of(call)); });
}

HttpResponse topo_datasets_response(RouteCall& call) {
  return in_topo_form([&] {
    Json results = Json::array();
    for (const DatasetInfo& dataset : call.listing().datasets) {
      results.push_back({{"name", dataset.name}, {"child_datasets", Json::array()}});
    }
    return json_response(to_line({{"status", "OK"}, {"results", results}}));
  });
}

HttpResponse topo_health_response(RouteCall& call) {
  return in_topo_form([&] {
    // It is healthy only if the store can be read.
    call.snapshot();
    return json_response(to_line({{"status", "OK"}}));
  });
}

HttpResponse unknown_topo_route(RouteCall& /*call*/) {
  return topo_failure(404, "no dataset is named; ask /opentopodata/v1/NAME?locations=LAT,LON");
}

}  // namespace terrace::inline api
