#include "request_filter.hpp"

#include "http_semantics.hpp"
#include "route_call.hpp"
#include "route_table.hpp"

namespace terrace {

SharedResponse refusal(RequestKind kind, HttpResponse response) {
  if (response.status == 503) response.headers.emplace("Retry-After", "1");
  if (response.status == 401)
    response.headers.emplace("WWW-Authenticate", "Bearer realm=\"terrace\"");
  return std::make_shared<ReadyResponse>(kind, with_http_semantics({}, std::move(response)));
}

const Target& RequestFilter::target() {
  if (!target_) match_ = match_route(route_table(), target_.emplace(request_.target).path());
  return *target_;
}

const Route& RequestFilter::route() {
  target();
  return *match_.route;
}

SharedResponse RequestFilter::answer_at_once() {
  try {
    // A browser's preflight carries no token, and its answer is the same for every path.
    if (request_.method == "OPTIONS") return ready(preflight_response());
    const auto outline = service_.revisions.known_outline();
    SharedResponse response = outline ? answer_from(*outline) : nullptr;
    if (!response) target();
    return response;
  } catch (const std::exception& exception) {
    return refusal(kind(), error_response(explain(exception)));
  }
}

SharedResponse RequestFilter::answer() {
  try {
    const auto outline = service_.revisions.poke();
    if (outline) {
      SharedResponse response = answer_from(*outline);
      return response ? response : routed(*outline);
    }
    // An outage is when the metrics matter most, but no token can be checked then.
    if (!service_.options.is_private && route().store_use == StoreUse::kNone) return routed({});
    return refusal(kind(), error_response(store_outage()));
  } catch (const std::exception& exception) {
    return refusal(kind(), error_response(explain(exception)));
  }
}

SharedResponse RequestFilter::denial(const StoreOutline& outline) {
  if (route().audience == Audience::kAnyone && route().takes(request_.method)) return nullptr;
  const Verdict verdict = judge(outline, token(), need_of(match_));
  if (verdict.grant != nullptr) {
    token_id_ = verdict.grant->id;
    request_.only_dataset = verdict.grant->dataset;
  }
  if (!verdict.denial) return nullptr;
  return refusal(kind(),
                 error_response(verdict.grant != nullptr ? 403 : 401, verdict.denial->what()));
}

SharedResponse RequestFilter::answer_from(const StoreOutline& outline) {
  if (service_.options.is_private) {
    if (SharedResponse denied = denial(outline)) return denied;
  }
  if (SharedResponse kept = service_.responses.find(request_, outline)) {
    service_.metrics.count_cache_hit();
    return kept;
  }
  if (route().queue == Queue::kNetworkThread) return routed(outline);
  if (request_.upgrade && kind() == RequestKind::kUpgrade) return ready({101});
  return nullptr;
}

HttpResponse RequestFilter::handled() {
  if (route().takes(request_.method)) {
    RouteCall call(service_, request_, target(), match_);
    return route().handler(call);
  }
  HttpResponse response = error_response(405, "the route does not take this method; use GET");
  response.headers.emplace(
      "Allow", route().takes("POST") ? "GET, HEAD, POST, OPTIONS" : "GET, HEAD, OPTIONS");
  return response;
}

SharedResponse RequestFilter::routed(const StoreOutline& outline) {
  HttpResponse response = with_http_semantics(request_, handled());
  if (response.status >= 400) return refusal(kind(), std::move(response));
  if (route().audience != Audience::kAnyone) keep_private(response);
  const auto dataset = route().store_use == StoreUse::kEachRevision
                           ? outline.datasets.find(match_.parts.at("dataset"))
                           : outline.datasets.end();
  if (dataset == outline.datasets.end()) {
    return std::make_shared<ReadyResponse>(kind(), std::move(response));
  }
  return service_.responses.offer(request_, dataset->second, kind(), std::move(response));
}

SharedResponse RequestFilter::ready(HttpResponse response) {
  return std::make_shared<ReadyResponse>(kind(),
                                         with_http_semantics(request_, std::move(response)));
}

void RequestFilter::keep_private(HttpResponse& response) const {
  if (!service_.options.is_private) return;
  std::string& control = response.headers["Cache-Control"];
  if (control.find("private") == std::string::npos)
    control += control.empty() ? "private" : ", private";
}

}  // namespace terrace
