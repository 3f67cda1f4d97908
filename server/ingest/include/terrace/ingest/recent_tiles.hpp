#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "terrace/base/lru.hpp"
#include "terrace/core/bytes.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace::inline ingestion {

// The last few tiles that edits wrote. Edits tend to follow each other closely, and always share
// their highest ancestors, so this spares nearly half of an edit's time. Threads may share one.
class RecentTiles {
 public:
  // What decoding the whole stream would give.
  MeshTile decode(TileKey key, ByteView stream);
  void remember(const MeshTile& tile, Bytes stream);
  // Of a stored border. An edit asks for those around it many times over.
  BorderRungs border_rungs(ByteView stored);

 private:
  static constexpr std::size_t kRemembered = 32;
  static constexpr std::size_t kRememberedBorders = 512;

  std::mutex mutex_;
  Lru<TileKey, std::pair<Bytes, std::shared_ptr<const Patch>>> tiles_{kRemembered};
  Lru<std::string, BorderRungs> borders_{kRememberedBorders};
};

}  // namespace terrace::inline ingestion
