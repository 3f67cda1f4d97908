#pragma once

#include <array>
#include <filesystem>
#include <optional>

#include "terrace/store/store.hpp"

namespace terrace::inline store {

// What SQLite adds to a database's name for each of its files.
inline constexpr std::array kSqliteSuffixes{"", "-wal", "-shm"};

// The files of an open SQLite store. SQLite goes on using one that has been deleted.
class StoreFiles {
 public:
  explicit StoreFiles(std::filesystem::path path);

  // Whether each name still leads to the file that was opened.
  [[nodiscard]] bool in_place() const;
  void check_in_place() const;
  // Where a claim on a dataset is kept. `name` must be a dataset's.
  [[nodiscard]] std::filesystem::path claim_file(const std::string& name) const;

 private:
  using Identity = std::pair<std::uint64_t, std::uint64_t>;  // device and inode

  [[nodiscard]] std::optional<Identity> identity_of(std::size_t file) const;

  std::filesystem::path path_;
  std::string resolved_;  // SQLite keeps its other files at the end of any link
  std::array<std::optional<Identity>, kSqliteSuffixes.size()> opened_;
};

}  // namespace terrace::inline store
