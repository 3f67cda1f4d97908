#include "terrace/store/store.hpp"

#include <filesystem>

#include "terrace/core/error.hpp"

namespace terrace {

DatasetInfo Snapshot::require(std::string_view name) {
  if (auto dataset = find(name)) return *std::move(dataset);
  throw Error(Fault::kNotFound,
              "there is no dataset " + in_quotes(name) +
                  "; list them with 'terrace info SERVER' or 'terrace-server list STORE'");
}

StoredPart Snapshot::require(const DatasetInfo& dataset, TileKey key, TilePart part) {
  if (auto stored = read(dataset, key, part)) return *std::move(stored);
  throw Error(Fault::kDamaged, "part of tile " + to_string(key) + " of " + in_quotes(dataset.name) +
                                   " is missing; restore the store from a backup, or import again");
}

bool store_exists(const std::string& location) {
  std::error_code unreadable;
  return std::filesystem::exists(location, unreadable);
}

}  // namespace terrace
