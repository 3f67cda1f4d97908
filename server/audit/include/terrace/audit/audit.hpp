#pragma once

#include <functional>
#include <string>
#include <vector>

#include "terrace/store/store.hpp"

namespace terrace::inline audit {

struct Problem {
  std::string dataset;  // empty if it is the store's
  std::optional<StoredKey> tile;
  std::string what;
  bool repairable = false;  // whether the store still holds all that is needed to mend it
};

struct Audit {
  std::size_t datasets = 0;
  std::size_t tiles = 0;
  std::vector<Problem> problems;
};

// Verifies every checksum, decodes every tile, and checks that the tiles agree with each other
// and with the sources.
// `progress` gets the share done, and may throw to stop.
Audit audit_store(
    Snapshot& store, int threads,
    const std::function<void(double)>& progress = [](double /*share*/) {});

}  // namespace terrace::inline audit
