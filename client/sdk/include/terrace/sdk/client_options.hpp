#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/executor.hpp"
#include "terrace/core/place.hpp"
#include "terrace/core/region.hpp"

namespace terrace {

struct ClientOptions {
  std::string token;
  // With none, what has arrived is kept in memory until the client goes.
  std::filesystem::path cache_folder;
  std::uint64_t cache_bytes = std::uint64_t{1} << 30;
  // Answer from the cache, and never connect.
  bool offline = false;
  // PEM certificates to trust in place of the system's.
  std::string ca_file;
  // A link that carries no byte for this long is reconnected. An idle server pings every 10 s.
  std::chrono::milliseconds stall = std::chrono::seconds(30);
  // A request that gains nothing for this long fails. Subscriptions never give up.
  std::chrono::milliseconds patience = std::chrono::minutes(2);
  // The SDK has no map projections. Given this, it can also answer a place in degrees from other
  // places in the cache, and lists less of what it holds.
  std::function<Region(const Place&, const DatasetInfo&)> resolve_place;
  // Decodes the tiles of a raster or a mesh side by side. With none, they get a thread for each
  // core.
  Executor executor;
  // Reads this revision, and not the latest.
  std::optional<std::uint64_t> revision;
  // An HTTP proxy, as http://[USER:PASSWORD@]HOST:PORT, or "" for none. By default the variables
  // http_proxy, https_proxy and no_proxy decide.
  std::optional<std::string> proxy;
  // With the server out of reach, answer from the cache what it can meet, and give a notice.
  bool cache_when_unreachable = false;
  // Gets a line for the user on whatever the client has worked around. Any thread may call it.
  std::function<void(const std::string&)> on_notice;
};

// "terrace" in the XDG cache folder; empty if the user has no home.
std::filesystem::path default_cache_folder();

}  // namespace terrace
