#pragma once

#include <functional>

#include "terrace/store/store.hpp"

namespace terrace::inline store {

struct BackupTotals {
  std::size_t datasets = 0;
  std::size_t tiles = 0;
  std::uint64_t bytes = 0;  // of the tiles
};

// Copies datasets, edit ids and tokens into a new or empty store of either kind: all or nothing.
// Every checksum is verified on the way. `progress` gets the share done, and may throw to stop.
BackupTotals back_up(
    Snapshot& source, const std::string& target,
    const std::function<void(double)>& progress = [](double /*share*/) {});

}  // namespace terrace::inline store
