#pragma once

#include "terrace/core/tile_key.hpp"

namespace terrace::inline store {

// A tile as the store names it: level 0 is the dataset's own grid, and an inset lies below that.
// It has no positions. Those belong to a TileKey, which is seen from the level of its samples.
struct StoredKey {
  std::int32_t level = 0;
  std::int32_t x = 0;
  std::int32_t y = 0;

  // Of a key whose level 0 is the stored level `seen_level`.
  static StoredKey of(TileKey key, int seen_level) {
    return {key.level + seen_level, key.x, key.y};
  }
  [[nodiscard]] TileKey seen_from(int seen_level) const { return {level - seen_level, x, y}; }

  bool operator==(const StoredKey&) const = default;
  std::strong_ordering operator<=>(const StoredKey& other) const {
    return seen_from(0) <=> other.seen_from(0);
  }
};

// "LEVEL/X/Y"
inline std::string to_string(StoredKey key) {
  return to_string(key.seen_from(0));
}

}  // namespace terrace::inline store
