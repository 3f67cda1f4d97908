#include "catalogue_routes.hpp"

#include "server_routes.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/catalogue_page.hpp"
#include "terrace/http/public_url.hpp"

namespace terrace::inline api {
namespace {

HttpResponse page_response(const RouteCall& call, std::span<const DatasetInfo> datasets) {
  return {200,
          {{"Content-Type", "text/html; charset=utf-8"},
           {"Content-Security-Policy",
            "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'"},
           {"Referrer-Policy", "no-referrer"},
           {"Vary", kProxyHeaders}},
          catalogue_page(datasets,
                         {public_url(call.request()), call.target().text("token").value_or("")})};
}

}  // namespace

HttpResponse catalogue_response(RouteCall& call) {
  return json_response(to_line(catalogue_json(call.datasets())));
}

HttpResponse dataset_response(RouteCall& call) {
  return json_response(to_line(dataset_json(call.source().dataset())));
}

HttpResponse catalogue_page_response(RouteCall& call) {
  return page_response(call, call.datasets());
}

HttpResponse dataset_page_response(RouteCall& call) {
  const std::optional<DatasetInfo> dataset = call.snapshot().find(call.part("dataset"));
  return dataset ? page_response(call, {&*dataset, 1}) : unknown_route(call);
}

HttpResponse style_response(RouteCall& /*call*/) {
  return {200, {{"Content-Type", "text/css"}}, std::string(catalogue_style())};
}

HttpResponse script_response(RouteCall& /*call*/) {
  return {200, {{"Content-Type", "text/javascript"}}, std::string(catalogue_script())};
}

}  // namespace terrace::inline api
