#pragma once

// What packs and the cache hold. docs/packs.md is the guide.

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/request.hpp"

namespace terrace {

// What one request brought.
struct HeldArea {
  Window window;  // around it, in samples of `level`
  int level = 0;
  Via via = Via::kGrid;
  bool viewed = false;  // tiles that a renderer asked for
  Metres max_error;
  std::uint64_t revision = 0;  // the latest at which it is known to be right

  bool operator==(const HeldArea&) const = default;
};

struct HeldDataset {
  DatasetInfo dataset;
  std::vector<std::string> urls;  // at which it was last seen
  std::uint64_t bytes = 0;
  std::vector<HeldArea> areas;
};

// Whether a client takes `source` for a pack's path, and not for a URL.
bool is_pack(std::string_view source);
HeldDataset describe_pack(const std::filesystem::path& path);

std::vector<HeldDataset> describe_cache(const std::filesystem::path& folder);
// Of one dataset, or of all. Returns the bytes that they took.
std::uint64_t clear_cache(const std::filesystem::path& folder,
                          std::optional<std::uint64_t> identity = {});

}  // namespace terrace
