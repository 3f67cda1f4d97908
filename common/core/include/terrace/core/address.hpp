#pragma once

#ifndef TERRACE_BUILDING
#pragma message("terrace/core/address.hpp is deprecated: it is internal to Terrace")
#endif

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace terrace {

struct Address {
  std::string host;  // an IPv6 address has no brackets here
  std::uint16_t port = 0;
};

// From "HOST:PORT" or "[IPV6]:PORT". The port may be left out if it has a default.
Address parse_address(std::string_view text, std::optional<std::uint16_t> default_port = {});
std::string to_string(const Address& address);

// "http[s]://HOST[:PORT][/PREFIX][/DATASET]"; the prefix is a reverse proxy's. The URL of a
// dataset's metadata, which ends in /v1/datasets/NAME, means the same.
struct Url {
  bool tls = false;
  Address address;
  std::string prefix;   // empty, or with a leading slash
  std::string dataset;  // empty if it names only a server
};

Url parse_url(std::string_view text);
std::string to_string(const Url& url);

}  // namespace terrace
