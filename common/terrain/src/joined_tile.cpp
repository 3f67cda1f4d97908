#include "joined_tile.hpp"

#include <utility>

#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/seal/patches.hpp"
#include "terrace/wavelet/seal.hpp"

namespace terrace {

GridLayout LoneTile::layout() const {
  const ByteView voids =
      read_patch_facts(streams_.patches.view()).first_mask.value_or(streams_.mask.view());
  return grid_layout_under(streams_.id.tile, streams_.id.footprint, extent_, voids);
}

Lattice LoneTile::decode_grid_on(GridLayout layout) const {
  const Window& box = layout.vertices;
  const GridShape shape{static_cast<int>(box.width()), static_cast<int>(box.height()),
                        std::move(layout.wanted)};
  std::vector<Ticks> heights =
      streams_.first_seal.stream
          ? decode_sealed(streams_.surface.view(), streams_.first_seal.view(), shape)
          : decode_grid({streams_.surface.view(), views_of(streams_.seals)}, shape);
  apply_patches(streams_.patches.view(), box, heights);
  Lattice decoded{streams_.id.tile};
  for (auto y = box.y0; y < box.y1; ++y) {
    std::copy_n(&heights[box.offset_of({box.x0, y})], box.width(),
                &decoded.heights[y * kTileSide + box.x0]);
  }
  return decoded;
}

Lattice LoneTile::decode() const {
  const StreamId& id = streams_.id;
  if (id.kind == StreamKind::kMesh) {
    return lattice_of(decode_mesh(id.tile, id.footprint, streams_.surface.view()));
  }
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
