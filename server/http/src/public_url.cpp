#include "terrace/http/public_url.hpp"

#include <algorithm>

#include "terrace/core/parsing.hpp"

namespace terrace::inline http {
namespace {

std::string_view unquoted(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\"")));
  return text.substr(0, text.find_last_not_of(" \t\"") + 1);
}

// Each proxy appends to a list, so the first item is what the client asked for.
std::string_view first_item(std::string_view list) {
  return list.substr(0, list.find(','));
}

// A parameter of Forwarded (RFC 7239), else the X-Forwarded header of that name.
std::string forwarded(const HttpRequest& request, const std::string& name) {
  for (const std::string_view pair : split(first_item(request.header("forwarded")), ';')) {
    const std::vector<std::string_view> sides = split(pair, '=');
    const auto same_letter = [](unsigned char given, char wanted) {
      return std::tolower(given) == wanted;
    };
    if (sides.size() == 2 && std::ranges::equal(unquoted(sides[0]), name, same_letter))
      return std::string(unquoted(sides[1]));
  }
  return std::string(unquoted(first_item(request.header("x-forwarded-" + name))));
}

// The URL ends up in pages, scripts and shell commands.
void check_url_part(std::string_view part, std::string_view punctuation,
                    const std::string& header) {
  const auto plain = [&](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           punctuation.find(c) != std::string_view::npos;
  };
  if (!std::ranges::all_of(part, plain)) {
    throw Error(Fault::kBadRequest,
                in_quotes(part) + " cannot be part of a URL; check the " + header + " header");
  }
}

}  // namespace

std::string public_url(const HttpRequest& request) {
  const std::string proto = forwarded(request, "proto");
  const bool tls = proto.empty() ? request.tls : proto == "https";
  std::string host = forwarded(request, "host");
  if (host.empty()) host = request.header("host");
  if (host.empty())
    throw Error(Fault::kBadRequest, "the request names no host; send a Host header");
  const std::string port = forwarded(request, "port");
  const bool has_port = host.find(':', host.find(']') + 1) != std::string::npos;
  if (!has_port && !port.empty() && port != (tls ? "443" : "80")) host += ":" + port;
  check_url_part(host, "-._:[]", "Host or X-Forwarded-Host");

  std::string url = (tls ? "https://" : "http://") + host;
  const std::string prefix = forwarded(request, "prefix");
  check_url_part(prefix, "-._~%/", "X-Forwarded-Prefix");
  for (const std::string_view segment : split(prefix, '/')) {
    if (!segment.empty()) url.append("/").append(segment);
  }
  return url;
}

}  // namespace terrace::inline http
