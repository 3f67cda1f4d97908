#include "catalogue_routes.hpp"

#include "refusal_page.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/catalogue_page.hpp"
#include "terrace/http/public_url.hpp"
#include "terrace/ingest/history.hpp"

namespace terrace::inline api {
namespace {

HttpResponse page_response(std::string html) {
  return {200,
          {{"Content-Type", "text/html; charset=utf-8"},
           {"Content-Security-Policy",
            "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'"},
           {"Referrer-Policy", "no-referrer"},
           {"Vary", kProxyHeaders}},
          std::move(html)};
}

Visit visit_in(const RouteCall& call) {
  return visit_of(call.request(), call.target().text("token").value_or(""));
}

}  // namespace

HttpResponse catalogue_response(RouteCall& call) {
  const Listing listing = call.listing();
  Json json = catalogue_json(listing.datasets);
  for (const auto& [name, error] : listing.unreadable)
    json["unreadable"].push_back({{"name", name}, {"message", error.what()}});
  return json_response(to_line(json));
}

HttpResponse dataset_response(RouteCall& call) {
  return json_response(to_line(dataset_json(call.source().dataset())));
}

HttpResponse catalogue_page_response(RouteCall& call) {
  return page_response(catalogue_page(call.listing(), visit_in(call)));
}

HttpResponse dataset_page_response(RouteCall& call) {
  const std::optional<DatasetInfo> dataset = call.snapshot().find(call.part("dataset"));
  if (!dataset) {
    return error_response(404, "there is no such dataset; see the list at / or /v1/datasets");
  }
  constexpr std::size_t kRevisionsShown = 10;
  return page_response(dataset_page(
      *dataset, read_log(call.snapshot(), *dataset, dataset->revision, kRevisionsShown),
      visit_in(call)));
}

HttpResponse style_response(RouteCall& /*call*/) {
  return {200, {{"Content-Type", "text/css"}}, std::string(catalogue_style())};
}

HttpResponse script_response(RouteCall& /*call*/) {
  return {200, {{"Content-Type", "text/javascript"}}, std::string(catalogue_script())};
}

}  // namespace terrace::inline api
