#pragma once

#include <optional>

#include "commands.hpp"
#include "terrace/core/request.hpp"
#include "terrace/products/shaping.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace::inline client_cli {

struct RegionFlags {
  Place box;
  std::filesystem::path track;
  Metres within;

  // Returns them, for another flag to exclude.
  std::vector<Option> add_to(Command& command);
  [[nodiscard]] Place place() const;
};

// What `get` and `watch` share.
struct RequestFlags {
  std::string url;
  ClientOptions client;
  RegionFlags region;
  std::filesystem::path clip;
  Shaping shaping;
  std::optional<Quality> quality;
  std::optional<Via> via;
  std::optional<int> level;
  std::filesystem::path output;
  int threads = 1;
  bool direct = false;
  bool json = false;

  void add_to(Command& command);
  // Also reads the clip, and checks the output, so that no byte is spent on a file that cannot be
  // written.
  [[nodiscard]] Request request();
  // What to fetch for that.
  [[nodiscard]] Request fetched(Client& source, const Request& asked) const;
};

}  // namespace terrace::inline client_cli
