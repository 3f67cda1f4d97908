#pragma once

#include <optional>

#include "commands.hpp"
#include "place_flags.hpp"
#include "terrace/core/request.hpp"
#include "terrace/products/shaping.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace::inline client_cli {

struct RegionFlags {
  Place box;
  std::filesystem::path track;
  Metres within;
  PlaceFlags places;
  std::optional<std::string> centre;
  Metres radius;

  // Returns them, for another flag to exclude.
  std::vector<Option> add_to(Command& command);
  // Only a centre in the dataset's own CRS needs its facts.
  [[nodiscard]] Place place(const std::string& url, const ClientOptions& options) const;
};

// What `get`, `watch` and `viewshed` share.
struct RequestFlags {
  std::string url;
  ClientOptions client;
  RegionFlags region;
  std::filesystem::path clip;
  std::filesystem::path marks;
  Shaping shaping;
  std::optional<Quality> quality;
  std::optional<Via> via;
  std::optional<int> level;
  std::filesystem::path output;
  int threads = 1;
  bool direct = false;
  bool json = false;

  void add_to(Command& command);
  // All but the output, the region and the quality.
  void add_shared_to(Command& command);
  // Reads the files that shape the output, and checks that it can be written.
  void prepare_output(bool verdicts = false);
  // A map names the source of its heights.
  void add_credit(Client& source);
  // Also reads the clip, and checks the output, so that no byte is spent on a file that cannot be
  // written.
  [[nodiscard]] Request request();
  // What to fetch for that.
  [[nodiscard]] Request fetched(Client& source, const Request& asked) const;
};

}  // namespace terrace::inline client_cli
