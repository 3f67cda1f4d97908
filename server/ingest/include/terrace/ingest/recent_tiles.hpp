#pragma once

#include <memory>
#include <mutex>

#include "terrace/base/lru.hpp"
#include "terrace/core/bytes.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace::inline ingestion {

// The last few tiles that edits wrote. Edits tend to follow each other closely, and always share
// their highest ancestors, so this spares nearly half of an edit's time. Threads may share one.
class RecentTiles {
 public:
  // What decoding the whole stream would give.
  MeshTile decode(TileKey key, ByteView stream);
  void remember(const MeshTile& tile, Bytes stream);

 private:
  static constexpr std::size_t kRemembered = 32;

  std::mutex mutex_;
  Lru<TileKey, std::pair<Bytes, std::shared_ptr<const Patch>>> tiles_{kRemembered};
};

}  // namespace terrace::inline ingestion
