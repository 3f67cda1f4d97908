#include "terrace/store/store.hpp"

#include <filesystem>

#include "sql_store.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline store {

Listing Snapshot::list() {
  Listing all;
  for (const DatasetHead& head : heads()) {
    try {
      all.datasets.push_back(require(head.name));
    } catch (const Error& error) {
      if (error.fault() != Fault::kDamaged && error.fault() != Fault::kUnsupported) throw;
      all.unreadable.emplace(head.name, error);
    }
  }
  return all;
}

DatasetInfo Snapshot::require(std::string_view name) {
  if (auto dataset = find(name)) return *std::move(dataset);
  throw Error(Fault::kNotFound,
              "there is no dataset " + in_quotes(name) +
                  "; list them with 'terrace info SERVER' or 'terrace-server list STORE'");
}

StoredPart Snapshot::require(const DatasetInfo& dataset, StoredKey key, TilePart part) {
  if (auto stored = read(dataset, key, part)) return *std::move(stored);
  throw Error(Fault::kDamaged, "part of tile " + to_string(key) + " of " + in_quotes(dataset.name) +
                                   " is missing; restore the store from a backup, or import again");
}

bool is_database_url(std::string_view location) {
  return location.starts_with("postgresql://") || location.starts_with("postgres://");
}

bool store_exists(const std::string& location) {
  std::error_code unreadable;
  return is_database_url(location) || std::filesystem::exists(location, unreadable) || unreadable;
}

std::unique_ptr<Store> open_store(const std::string& location, Opening opening) {
  if (is_database_url(location)) return sql_store(postgres_engine(location, opening));
  if (location.empty() || location.find("://") != std::string::npos) {
    throw Error(Fault::kBadRequest, "a store is an SQLite file or a postgresql:// URL; give one");
  }
  return sql_store(sqlite_engine(location, opening));
}

}  // namespace terrace::inline store
