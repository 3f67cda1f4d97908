#pragma once

#include <unistd.h>

#include <iostream>

#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline server_cli {

// A mistyped path must not pass for a sound, empty store.
inline std::unique_ptr<Store> open_existing_store(const std::string& location,
                                                  Opening opening = Opening::kUpgrade) {
  if (store_exists(location) || location.find("://") != std::string::npos) {
    return open_store(location, opening);
  }
  throw Error(Fault::kNotFound, "there is no store " + in_quotes(location) + "; check the path");
}

// Tells a person at a terminal if that made a new one.
inline std::unique_ptr<Store> open_store_aloud(const std::string& location) {
  const bool existed = store_exists(location);
  if (std::error_code none; std::filesystem::file_size(location, none) == 0)
    print_note(in_quotes(location) + " was a file of 0 bytes, and is now an empty store");
  auto store = open_store(location);
  if (!existed && isatty(STDERR_FILENO) != 0)
    std::cerr << "note: " << in_quotes(location) << " did not exist, and is now an empty store\n";
  return store;
}

}  // namespace terrace::inline server_cli
