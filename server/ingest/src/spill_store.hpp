#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "terrace/base/spill_file.hpp"
#include "terrace/core/bytes.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace::inline ingestion {

// Holds bytes between two stages of an import: in memory up to a fixed amount, and past that in a
// temporary file. This is what keeps an import's memory level. Threads may share one.
class SpillStore {
 public:
  void put(TileKey key, Bytes bytes);
  // Removes and returns them.
  std::optional<Bytes> take(TileKey key);

 private:
  struct Item {
    Bytes bytes;  // empty if they are in the file
    std::size_t size = 0;
    std::int64_t offset = 0;
  };

  std::mutex mutex_;
  std::map<TileKey, Item> items_;
  std::size_t memory_bytes_ = 0;
  SpillFile file_;
  std::multimap<std::size_t, std::int64_t> gaps_;  // by size
};

}  // namespace terrace::inline ingestion
