#include "terrace/core/tile_key.hpp"

#include <array>
#include <cstdlib>

#include "terrace/core/limits.hpp"

namespace terrace {

std::string to_string(TileKey key) {
  return std::to_string(key.level) + "/" + std::to_string(key.x) + "/" + std::to_string(key.y);
}

bool within_reach(const Window& window) {
  return std::ranges::all_of(std::array{window.x0, window.y0, window.x1, window.y1}, [](auto edge) {
    return edge >= -limits::kMaxCoordinate && edge <= limits::kMaxCoordinate;
  });
}

bool within_reach(TileKey key) {
  if (key.level < -limits::kMaxLevel || key.level > limits::kMaxLevel) return false;
  const std::int64_t reach = (limits::kMaxCoordinate >> (std::max(key.level, 0) + kTileShift)) + 1;
  return std::abs(std::int64_t{key.x}) <= reach && std::abs(std::int64_t{key.y}) <= reach;
}

std::vector<TileKey> tiles_touching(const Window& window, int level) {
  if (window.empty()) return {};
  return tiles_owning({window.x0 - 1, window.y0 - 1, window.x1, window.y1}, level);
}

std::vector<TileKey> tiles_owning(const Window& window, int level) {
  std::vector<TileKey> keys;
  if (window.empty()) return keys;
  const int shift = level + kTileShift;
  for (auto y = window.y0 >> shift; y <= (window.y1 - 1) >> shift; ++y) {
    for (auto x = window.x0 >> shift; x <= (window.x1 - 1) >> shift; ++x) {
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
