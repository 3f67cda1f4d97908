#include "terrace/http/ready_response.hpp"

#include "terrace/http/semantics.hpp"

namespace terrace::inline http {
namespace {

std::string_view reason_of(int status) {
  static const std::map<int, std::string_view> kReasons{{200, "OK"},
                                                        {204, "No Content"},
                                                        {206, "Partial Content"},
                                                        {304, "Not Modified"},
                                                        {400, "Bad Request"},
                                                        {401, "Unauthorized"},
                                                        {403, "Forbidden"},
                                                        {404, "Not Found"},
                                                        {302, "Found"},
                                                        {412, "Precondition Failed"},
                                                        {503, "Service Unavailable"}};
  const auto found = kReasons.find(status);
  return found == kReasons.end() ? "Error" : found->second;
}

}  // namespace

ReadyResponse::ReadyResponse(HttpResponse response) : status(response.status) {
  if (status != 204 && status != 304)
    response.headers["Content-Length"] = std::to_string(response.size());
  body = std::move(response.body);
  long_body = std::move(response.long_body);
  head = "HTTP/1.1 " + std::to_string(status) + " ";
  head.append(reason_of(status)).append("\r\n");
  for (const auto& [name, value] : response.headers) {
    head.append(name).append(": ").append(printable(value)).append("\r\n");
  }
}

SharedResponse refusal(HttpResponse response) {
  if (response.status == 503) response.headers.emplace("Retry-After", "1");
  if (response.status == 401)
    response.headers.emplace("WWW-Authenticate",
                             R"(Bearer realm="terrace", Basic realm="terrace")");
  return std::make_shared<ReadyResponse>(with_http_semantics({}, std::move(response)));
}

}  // namespace terrace::inline http
