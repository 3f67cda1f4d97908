#pragma once

#include <memory>

#include "terrace/base/blob_store.hpp"
#include "terrace/core/error.hpp"
#include "terrace/sdk/client_options.hpp"

namespace terrace {

inline std::filesystem::path cache_file(const std::filesystem::path& folder) {
  return folder / "cache.db";
}

// Whether the failure says that the file is no sound cache.
bool is_cache_damage(const Error& error);
// With what SQLite keeps beside it.
void remove_cache_file(const std::filesystem::path& file);

// In the options' folder, or without one in memory. Online it never fails: a damaged file is set
// aside, and what a full disk will not take is kept in memory.
std::shared_ptr<BlobStore> open_cache_blobs(const ClientOptions& options);

}  // namespace terrace
