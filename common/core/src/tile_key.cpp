#include "terrace/core/tile_key.hpp"

#include <cstdlib>

#include "terrace/core/limits.hpp"

namespace terrace {

std::string to_string(TileKey key) {
  return std::to_string(key.level) + "/" + std::to_string(key.x) + "/" + std::to_string(key.y);
}

bool in_range(TileKey key) {
  if (key.level < 0 || key.level > limits::kMaxLevel) return false;
  const std::int64_t reach = (limits::kMaxCoordinate >> (key.level + kTileShift)) + 1;
  return std::abs(std::int64_t{key.x}) <= reach && std::abs(std::int64_t{key.y}) <= reach;
}

std::vector<TileKey> tiles_touching(const Window& window, int level) {
  std::vector<TileKey> keys;
  if (window.empty()) return keys;
  const int shift = level + kTileShift;
  for (auto y = (window.y0 - 1) >> shift; y <= (window.y1 - 1) >> shift; ++y) {
    for (auto x = (window.x0 - 1) >> shift; x <= (window.x1 - 1) >> shift; ++x) {
      keys.push_back({level, static_cast<std::int32_t>(x), static_cast<std::int32_t>(y)});
    }
  }
  return keys;
}

int top_level_of(const Window& extent) {
  const std::int64_t cells = std::max(extent.width(), extent.height()) - 1;
  int level = 0;
  while ((std::int64_t{kTileCells} << level) < cells) ++level;
  return level;
}

}  // namespace terrace
