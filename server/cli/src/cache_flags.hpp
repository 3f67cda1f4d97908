#pragma once

#include "terrace/command/command.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline server_cli {

// Where the derived cache's file is, and how large it may grow.
struct CacheFlags {
  std::string file;
  int mebibytes = 1024;

  void add_to(Command& command) {
    command.option("--cache-file", "FILE",
                   "For derived tiles (default: STORE.derived; none for PostgreSQL)", into(file));
    command.option("--cache-size", "MIB",
                   "That file's size (default: " + std::to_string(mebibytes) + ")",
                   into(mebibytes, whole_within(0, INT32_MAX)));
  }

  // Empty if there is to be no file.
  [[nodiscard]] std::string path_for(const std::string& store) const {
    if (mebibytes == 0) return "";
    return file.empty() && !is_database_url(store) ? store + ".derived" : file;
  }
  [[nodiscard]] std::uint64_t bytes() const { return mebibytes * (std::uint64_t{1} << 20); }
};

}  // namespace terrace::inline server_cli
