#include "joined_tile.hpp"

#include <utility>

#include "tile_codec.hpp"

namespace terrace {

GridLayout LoneTile::layout() const {
  return streams_.codec->layout(streams_, extent_);
}

Lattice LoneTile::decode_grid_on(GridLayout layout) const {
  const Window box = layout.vertices;
  const std::vector<Ticks> heights = streams_.codec->heights(streams_, std::move(layout));
  Lattice decoded{streams_.id.tile};
  for (auto y = box.y0; y < box.y1; ++y) {
    std::copy_n(&heights[box.offset_of({box.x0, y})], box.width(),
                &decoded.heights[y * kTileSide + box.x0]);
  }
  return decoded;
}

Lattice LoneTile::decode() const {
  if (streams_.codec->triangles != nullptr) return lattice_of(streams_.codec->triangles(streams_));
  std::unique_lock lock(mutex_);
  std::optional<Lattice> ready = std::exchange(waiting_, std::nullopt);
  lock.unlock();
  return ready ? *std::move(ready) : decode_grid_on(layout());
}

const Rim& LoneTile::rim() const {
  return rim_.get([this] {
    const GridLayout own = layout();
    Lattice lattice = decode_grid_on(own);
    const Rim rim(lattice, own, streams_.room);
    const std::lock_guard lock(mutex_);
    waiting_ = std::move(lattice);
    return rim;
  });
}

Lattice JoinedTile::decode() const {
  if (neighbours_.empty()) return lone_->decode();
  const Rim& own = lone_->rim();
  std::vector<const Rim*> rims;
  rims.reserve(neighbours_.size());
  for (const Lone& neighbour : neighbours_) rims.push_back(&neighbour->rim());
  Lattice lattice = lone_->decode();
  join_borders(lattice, own, rims);
  return lattice;
}

}  // namespace terrace
