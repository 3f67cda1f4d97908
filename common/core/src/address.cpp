#include "terrace/core/address.hpp"

#include <algorithm>

#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"

namespace terrace {

Address parse_address(std::string_view text, std::optional<std::uint16_t> default_port) {
  const std::size_t colon = text.ends_with(']') ? std::string_view::npos : text.rfind(':');
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_' || c == ':';
  };
  if (!host.empty() && std::ranges::all_of(host, allowed)) {
    if (colon != std::string_view::npos) {
      return {std::string(host),
              static_cast<std::uint16_t>(parse_whole(text.substr(colon + 1), 0, UINT16_MAX))};
    }
    if (default_port) return {std::string(host), *default_port};
  }
  throw Error(Fault::kBadRequest, in_quotes(text) + " is no address; write it as HOST:PORT");
}

std::string to_string(const Address& address) {
  const bool bracketed = address.host.find(':') != std::string::npos;
  return (bracketed ? "[" + address.host + "]" : address.host) + ":" + std::to_string(address.port);
}

Url parse_url(std::string_view text) {
  const auto is_odd = [](unsigned char c) { return c <= ' ' || c == '?' || c == '#' || c == '@'; };
  Url url{.tls = text.starts_with("https://")};
  // The text is not repeated, as it may hold a password or a token.
  if ((!url.tls && !text.starts_with("http://")) || std::ranges::any_of(text, is_odd)) {
    throw Error(Fault::kBadRequest, "the URL is malformed; write it as http://HOST:PORT/DATASET");
  }
  std::vector<std::string_view> path = split(text.substr(text.find("//") + 2), '/');
  url.address = parse_address(path.front(), url.tls ? 443 : 80);
  path.erase(path.begin());
  std::erase(path, "");
  const auto drop_route = [&] {
    const bool there =
        path.size() >= 2 && path.back() == "datasets" && path[path.size() - 2] == "v1";
    if (there) path.resize(path.size() - 2);
    return there;
  };
  if (!drop_route() && !path.empty()) {
    url.dataset = parse_dataset_name(path.back());
    path.pop_back();
    drop_route();
  }
  for (const std::string_view segment : path) url.prefix.append("/").append(segment);
  return url;
}

std::string to_string(const Url& url) {
  return (url.tls ? "https://" : "http://") + to_string(url.address) + url.prefix + "/" +
         url.dataset;
}

}  // namespace terrace
