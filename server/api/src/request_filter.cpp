#include "request_filter.hpp"

#include "conversation.hpp"
#include "refusal_page.hpp"
#include "request_supervisor.hpp"
#include "route_call.hpp"
#include "route_table.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/http/semantics.hpp"
#include "terrace/proto/plan.hpp"

namespace terrace::inline api {

namespace {

void list_ignored(const Target& target, HttpResponse& response) {
  constexpr std::size_t kMostListed = 1000;
  std::string list;
  for (const std::string& name : target.unread()) {
    if (name != "token" && name != "v" && list.size() < kMostListed)
      list += (list.empty() ? "" : ", ") + percent_encoded(name.substr(0, limits::kMaxNameBytes));
  }
  if (!list.empty()) response.headers["Terrace-Ignored"] = list;
}

// A browser shows nothing of a message until all of it has come, so it asks for short ones.
std::size_t data_message_bytes(const Target& target) {
  constexpr int kFewest = 256;
  constexpr int kMost = kDataMessageBytes;
  return target.parsed("message_bytes", whole_within(kFewest, kMost)).value_or(kMost);
}

}  // namespace

Target& RequestFilter::target() {
  if (!target_) {
    match_ = match_route(target_.emplace(request_.target).path());
    kind_ = match_.route->metric;
  }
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
    return refused(error_response(explain(exception)));
  }
}

void RequestFilter::post(Task task) {
  service_.post(route().queue, client_, std::move(task));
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
    return refused(error_response(store_outage()));
  } catch (const std::exception& exception) {
    return refused(error_response(explain(exception)));
  }
}

std::shared_ptr<Conversation> RequestFilter::converse(Conversation::Peer peer) {
  return start_conversation(service_, std::move(peer), client_, token_of(request_, target()),
                            data_message_bytes(target()));
}

void RequestFilter::record(int status, std::uint64_t body_bytes, Clock::duration took) {
  service_.record({kind_, status, body_bytes, std::chrono::duration<double>(took).count(), client_,
                   request_.method, request_.target, token_id_});
}

SharedResponse RequestFilter::denial(const StoreOutline& outline) {
  if (route().audience == Audience::kAnyone && route().takes(request_.method)) return nullptr;
  const Verdict verdict = judge(outline, token_of(request_, target()), need_of(match_));
  if (verdict.grant != nullptr) {
    token_id_ = verdict.grant->id;
    only_dataset_ = verdict.grant->dataset;
  }
  if (!verdict.denial) return nullptr;
  return refused(error_response(verdict.grant != nullptr ? 403 : 401, verdict.denial->what()));
}

SharedResponse RequestFilter::answer_from(const StoreOutline& outline) {
  if (service_.options.is_private) {
    if (SharedResponse denied = denial(outline)) return denied;
  }
  if (auto kept = service_.responses.find(request_, outline)) {
    service_.metrics.count_cache_hit();
    kind_ = kept->kind;
    return std::move(kept->response);
  }
  if (route().queue == Queue::kNetworkThread) return routed(outline);
  if (request_.upgrade && kind_ == RequestKind::kUpgrade) {
    data_message_bytes(target());  // a bad value is refused while that can still be said
    return ready({101});
  }
  return nullptr;
}

HttpResponse RequestFilter::handled() {
  if (route().takes(request_.method)) {
    const RequestSupervisor supervisor(service_, slot_, client_, abandoned_);
    if (abandoned_) supervisor.check_cancelled();
    RouteCall call(service_, request_, target(), match_, only_dataset_, supervisor);
    HttpResponse response = route().handler(call);
    if (response.status < 400 && !call.stated_revisions().empty())
      response.headers.emplace("Terrace-Revision", call.stated_revisions());
    reads_other_datasets_ = call.has_fallback();
    if (response.status < 400) list_ignored(target(), response);
    return response;
  }
  HttpResponse response = error_response(405, "the route does not take this method; use GET");
  response.headers.emplace(
      "Allow", route().takes("POST") ? "GET, HEAD, POST, OPTIONS" : "GET, HEAD, OPTIONS");
  return response;
}

SharedResponse RequestFilter::routed(const StoreOutline& outline) {
  HttpResponse response = with_http_semantics(request_, handled());
  if (response.status >= 400) return refused(std::move(response));
  if (route().audience != Audience::kAnyone) keep_private(response);
  const auto dataset = route().store_use == StoreUse::kEachRevision && !reads_other_datasets_
                           ? outline.datasets.find(match_.parts.at("dataset"))
                           : outline.datasets.end();
  if (dataset == outline.datasets.end()) {
    return std::make_shared<ReadyResponse>(std::move(response));
  }
  return service_.responses.offer(request_, dataset->second, kind_, std::move(response));
}

SharedResponse RequestFilter::refused(HttpResponse failure) const {
  return refusal(for_its_reader(request_, std::move(failure)));
}

SharedResponse RequestFilter::ready(HttpResponse response) {
  return std::make_shared<ReadyResponse>(with_http_semantics(request_, std::move(response)));
}

void RequestFilter::keep_private(HttpResponse& response) const {
  if (!service_.options.is_private) return;
  std::string& control = response.headers["Cache-Control"];
  if (control.find("private") == std::string::npos)
    control += control.empty() ? "private" : ", private";
}

}  // namespace terrace::inline api
