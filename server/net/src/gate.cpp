#include "gate.hpp"

#include "manners.hpp"
#include "routes.hpp"

namespace terrace {
namespace {

HttpResponse uncached(const char* media_type, std::string body) {
  return {200, {{"Content-Type", media_type}, {"Cache-Control", "no-store"}}, std::move(body)};
}

}  // namespace

SharedResponse refusal(Route route, HttpResponse response) {
  if (response.status == 503) response.headers.emplace("Retry-After", "1");
  if (response.status == 401)
    response.headers.emplace("WWW-Authenticate", "Bearer realm=\"terrace\"");
  return std::make_shared<ReadyResponse>(route, with_manners({}, std::move(response)));
}

const Target& Gate::target() {
  if (!target_) route_ = route_of(target_.emplace(request_.target).path());
  return *target_;
}

bool Gate::is_path(std::string_view only_segment) {
  const std::vector<std::string>& path = target().path();
  return path.size() == 1 && path[0] == only_segment &&
         (request_.method == "GET" || request_.method == "HEAD");
}

SharedResponse Gate::answer_at_once() {
  try {
    // A browser's preflight carries no token, and its answer is the same for every path.
    if (request_.method == "OPTIONS") return ready(preflight_response());
    const auto outline = service_.revisions.known_outline();
    SharedResponse response = outline ? answer_from(*outline) : nullptr;
    if (!response) target();
    return response;
  } catch (const std::exception& exception) {
    return refusal(route_, error_response(explain(exception)));
  }
}

SharedResponse Gate::answer() {
  try {
    const auto outline = service_.revisions.poke();
    if (outline) {
      SharedResponse response = answer_from(*outline);
      return response ? response : routed(*outline);
    }
    // An outage is when the metrics matter most, but no token can be checked then.
    if (!service_.options.is_private && is_path("metrics")) return routed({});
    return refusal(route_, error_response(store_outage()));
  } catch (const std::exception& exception) {
    return refusal(route_, error_response(explain(exception)));
  }
}

SharedResponse Gate::denial(const StoreOutline& outline) {
  if (is_path("healthz")) return nullptr;
  const Verdict verdict = judge(outline, token(), need_of(target().path()));
  if (verdict.grant != nullptr) {
    token_id_ = verdict.grant->id;
    request_.only_dataset = verdict.grant->dataset;
  }
  if (!verdict.denial) return nullptr;
  return refusal(route_,
                 error_response(verdict.grant != nullptr ? 403 : 401, verdict.denial->what()));
}

SharedResponse Gate::answer_from(const StoreOutline& outline) {
  if (service_.options.is_private) {
    if (SharedResponse denied = denial(outline)) return denied;
  }
  if (SharedResponse kept = service_.responses.find(request_, outline)) {
    service_.metrics.count_cache_hit();
    return kept;
  }
  if (is_path("healthz")) return ready(uncached("application/json", "{\"status\":\"ok\"}\n"));
  if (request_.upgrade && route_ == Route::kUpgrade) return ready({101});
  return nullptr;
}

SharedResponse Gate::routed(const StoreOutline& outline) {
  if (is_path("metrics")) {
    return ready(uncached("text/plain; version=0.0.4", service_.metrics.text(service_)));
  }
  HttpResponse response = respond(service_, request_);
  if (response.status >= 400) return refusal(route_, std::move(response));
  keep_private(response);
  const std::vector<std::string>& path = target().path();
  const bool of_a_dataset = path.size() >= 3 && path[0] == "v1" && path[1] == "datasets";
  const auto dataset = of_a_dataset ? outline.datasets.find(path[2]) : outline.datasets.end();
  if (dataset == outline.datasets.end()) {
    return std::make_shared<ReadyResponse>(route_, std::move(response));
  }
  return service_.responses.offer(request_, dataset->second, route_, std::move(response));
}

SharedResponse Gate::ready(HttpResponse response) {
  return std::make_shared<ReadyResponse>(route_, with_manners(request_, std::move(response)));
}

void Gate::keep_private(HttpResponse& response) const {
  if (!service_.options.is_private) return;
  std::string& control = response.headers["Cache-Control"];
  if (control.find("private") == std::string::npos)
    control += control.empty() ? "private" : ", private";
}

}  // namespace terrace
