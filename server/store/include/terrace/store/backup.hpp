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

struct Restored {
  BackupTotals totals;
  bool kept_tokens = false;
  std::string set_aside;  // the new name of a damaged file that was in the way, if there was one
};

// Gives a store the datasets of a backup: all or nothing. A sound one is changed in one
// transaction, so it may be served meanwhile, and it keeps its tokens. Only with `replace` may it
// hold anything.
Restored restore_store(Snapshot& backup, const std::string& target, bool replace,
                       const std::function<void(double)>& progress);

}  // namespace terrace::inline store
