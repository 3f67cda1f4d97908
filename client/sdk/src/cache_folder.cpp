#include "cache_folder.hpp"

#include <cstdlib>

#include "terrace/core/error.hpp"
#include "terrace/sqlite/blob_cache.hpp"

namespace terrace {
namespace {

std::filesystem::path cache_file(const std::filesystem::path& folder) {
  if (folder.empty()) return {};
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  if (failure) {
    throw Error(Fault::kBadRequest, Reason::kCacheUnusable,
                "cannot make the cache folder " + in_quotes(folder.string()) + " (" +
                    failure.message() + ")",
                "choose another, or do without");
  }
  return folder / "cache.db";
}

}  // namespace

std::filesystem::path default_cache_folder() {
  for (const auto& [variable, rest] :
       {std::pair{"XDG_CACHE_HOME", "terrace"}, {"HOME", ".cache/terrace"}}) {
    const char* value = secure_getenv(variable);
    if (value != nullptr && value[0] == '/') return std::filesystem::path(value) / rest;
  }
  return {};
}

std::shared_ptr<ClientCache> open_cache(const Url& url, const ClientOptions& options) {
  return std::make_shared<ClientCache>(
      url, std::make_unique<BlobCache>(cache_file(options.cache_folder), options.cache_bytes),
      options.resolve_place, options.revision);
}

}  // namespace terrace
