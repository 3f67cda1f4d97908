#include "refusal_page.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "terrace/core/error.hpp"
#include "terrace/http/public_url.hpp"

namespace terrace::inline api {
namespace {

// Some libraries ask for HTML by default, Java's among them. Only a browser adds the second header.
bool is_navigation(const HttpRequest& request) {
  return request.header("accept").starts_with("text/html") &&
         !request.header("upgrade-insecure-requests").empty();
}

std::string token_in_query(const HttpRequest& request) {
  try {
    return Target(request.target).text("token").value_or("");
  } catch (const Error&) {
    return "";  // the failure at hand is about that
  }
}

}  // namespace

Visit visit_of(const HttpRequest& request, std::string token) {
  const std::string_view target = request.target;
  const auto slashes = std::ranges::count(target.substr(0, target.find('?')), '/');
  return {public_url(request), std::move(token), static_cast<int>(slashes) - 1};
}

HttpResponse for_its_reader(const HttpRequest& request, HttpResponse failure) {
  if (!is_navigation(request)) return failure;
  const auto body = nlohmann::json::parse(failure.body, nullptr, false);
  if (!body.is_object() || !body.contains("message")) return failure;
  const Visit visit = visit_of(request, token_in_query(request));
  if (failure.status == 401 || failure.status == 403) {
    const char* cause = failure.status == 403  ? "Your token does not open this page."
                        : !visit.token.empty() ? "That token is unknown, or has been revoked."
                                               : "This server is private.";
    // The form drops the query, and a file's address means something else without it.
    failure.body = token_page(cause, !request.target.starts_with("/v1/"), visit);
    // Without Basic, for which the browser would show a dialogue of its own.
    if (failure.status == 401) failure.headers["WWW-Authenticate"] = R"(Bearer realm="terrace")";
  } else {
    failure.body = failure_page(body["message"].get<std::string>(), visit);
  }
  failure.headers["Content-Type"] = "text/html; charset=utf-8";
  failure.headers["Content-Security-Policy"] =
      "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
      "form-action 'self'";
  failure.headers["Referrer-Policy"] = "no-referrer";
  return failure;
}

}  // namespace terrace::inline api
