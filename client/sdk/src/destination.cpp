#include "destination.hpp"

#include <arpa/inet.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "terrace/core/bytes.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"

namespace terrace {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

std::string first_variable(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* value = secure_getenv(name); value != nullptr && value[0] != 0) return value;
  }
  return "";
}

// Empty for a name.
Bytes numeric_address(const std::string& host) {
  for (const auto& [family, size] : {std::pair{AF_INET, 4}, {AF_INET6, 16}}) {
    Bytes bytes(size);
    if (inet_pton(family, host.c_str(), bytes.data()) == 1) return bytes;
  }
  return {};
}

// `range` is an address, with or without /BITS.
bool is_in_range(const std::string& host, std::string_view range) {
  const std::vector<std::string_view> parts = split(range, '/');
  const Bytes own = numeric_address(host);
  const Bytes first = numeric_address(std::string(parts.front()));
  std::size_t bits = 8 * own.size();
  if (parts.size() > 1) std::from_chars(parts[1].begin(), parts[1].end(), bits);
  if (own.empty() || own.size() != first.size() || bits > 8 * own.size()) return false;
  for (std::size_t bit = 0; bit < bits; ++bit) {
    if (((own[bit / 8] ^ first[bit / 8]) >> (7 - bit % 8) & 1) != 0) return false;
  }
  return true;
}

bool is_loopback(const std::string& host) {
  return lower_case(host) == "localhost" || is_in_range(host, "127.0.0.0/8") ||
         is_in_range(host, "::1");
}

bool is_exempt(const Address& address) {
  const std::string host = lower_case(address.host);
  std::string list = lower_case(first_variable({"no_proxy", "NO_PROXY"}));
  std::ranges::replace(list, ' ', ',');
  return std::ranges::any_of(split(list, ','), [&](std::string_view entry) {
    if (entry == "*" || is_in_range(host, entry)) return true;
    if (const std::string port = ":" + std::to_string(address.port); entry.ends_with(port))
      entry.remove_suffix(port.size());
    if (entry.starts_with('[') && entry.ends_with(']')) entry = entry.substr(1, entry.size() - 2);
    entry.remove_prefix(std::min(entry.find_first_not_of("*."), entry.size()));
    return !entry.empty() && (host == entry || (numeric_address(host).empty() &&
                                                host.ends_with("." + std::string(entry))));
  });
}

std::string login_of(std::string_view escaped) {
  Bytes plain;
  for (std::size_t i = 0; i < escaped.size(); ++i) {
    auto byte = static_cast<std::uint8_t>(escaped[i]);
    const std::string_view digits = escaped.substr(i + 1, 2);
    if (byte == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end())
      i += 2;
    plain.push_back(byte);
  }
  Bytes coded(4 * (plain.size() / 3 + 1) + 1);
  coded.resize(EVP_EncodeBlock(coded.data(), plain.data(), static_cast<int>(plain.size())));
  return std::string(as_text(coded));
}

Proxy parse_proxy(std::string_view text) {
  // The text is not repeated, as it may hold a password.
  const auto malformed = [] {
    return Error(Fault::kBadRequest,
                 "the proxy is not of the form http://HOST:PORT; mend http_proxy or "
                 "https_proxy, or name the server in no_proxy");
  };
  if (lower_case(text).starts_with("http://")) text.remove_prefix(text.find("//") + 2);
  if (text.find("://") != std::string_view::npos) throw malformed();
  Proxy proxy;
  if (const std::size_t at = text.rfind('@'); at != std::string_view::npos) {
    proxy.login = login_of(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  try {
    proxy.address = parse_address(text.substr(0, text.find('/')), 80);
  } catch (const Error&) {
    throw malformed();
  }
  return proxy;
}

}  // namespace

Destination Destination::redirected(std::string_view location) const {
  const auto refusal = [&](const std::string& how) {
    return Error(Fault::kBadRequest,
                 to_string(address) + " redirects " + how + "; ask its owner for the new URL");
  };
  location = location.substr(0, location.find('#'));
  if (location.empty() ||
      !std::ranges::all_of(location, [](char c) { return c > ' ' && c <= '~'; }))
    throw refusal("to no URL");
  Destination next = *this;
  const std::size_t slashes = location.find("//");
  if (slashes == std::string_view::npos || slashes != location.find_first_of("/?")) {
    const std::string path = target.substr(0, target.find('?'));
    next.target = (location.starts_with('/') ? "" : path.substr(0, path.rfind('/') + 1)) +
                  std::string(location);
    return next;
  }
  const std::string scheme = lower_case(location.substr(0, slashes));
  if (!scheme.empty()) next.tls = scheme == "https:" || scheme == "wss:";
  if (!next.tls && !scheme.empty() && scheme != "http:" && scheme != "ws:")
    throw refusal("to no web server");
  if (tls && !next.tls) throw refusal("from https to plain http");
  location.remove_prefix(slashes + 2);
  const std::size_t path = std::min(location.find_first_of("/?"), location.size());
  if (location.substr(0, path).find('@') != std::string_view::npos)
    throw refusal("to a URL with a login");
  next.address = parse_address(location.substr(0, path), next.tls ? 443 : 80);
  next.target =
      (location.substr(path).starts_with('/') ? "" : "/") + std::string(location.substr(path));
  const bool to_tls = !tls && next.tls && address.port == 80 && next.address.port == 443;
  next.trusted = trusted && lower_case(next.address.host) == lower_case(address.host) &&
                 (next.address.port == address.port || to_tls);
  return next;
}

std::optional<Proxy> proxy_for(const Destination& destination,
                               const std::optional<std::string>& chosen) {
  if (chosen) return chosen->empty() ? std::nullopt : std::optional(parse_proxy(*chosen));
  // Under CGI, a request's own header can set HTTP_PROXY.
  const std::string named = destination.tls ? first_variable({"https_proxy", "HTTPS_PROXY"})
                                            : first_variable({"http_proxy"});
  if (named.empty() || is_exempt(destination.address)) return std::nullopt;
  // Another machine's loopback is not this one's.
  if (is_loopback(destination.address.host)) {
    try {
      if (!is_loopback(parse_proxy(named).address.host)) return std::nullopt;
    } catch (const Error&) {
      return std::nullopt;
    }
  }
  return parse_proxy(named);
}

}  // namespace terrace
