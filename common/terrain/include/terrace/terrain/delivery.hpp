#pragma once

#include <optional>
#include <vector>

#include "terrace/core/executor.hpp"
#include "terrace/proto/plan.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace {

// An answer, as far as it has arrived.
struct Delivery {
  Plan plan;
  // For each of the plan's streams, its first bytes. Those past its target are ignored.
  std::vector<SharedBytes> streams;

  // As the plan's view sees it.
  [[nodiscard]] StreamId id(std::size_t stream) const {
    return seen_from(plan.streams[stream].target.id, plan.view.level);
  }
  [[nodiscard]] ByteView bytes(std::size_t stream) const;
  [[nodiscard]] bool complete(std::size_t stream) const;
  [[nodiscard]] bool complete() const;
  [[nodiscard]] bool exact_voids() const;
  // The bound over the tiles that meet `region`; empty if one has no picture yet. Decodes nothing.
  [[nodiscard]] std::optional<Ticks> error_within(const Region& region) const;
};

// Tiles are decoded on first use: by `executor` for a raster or a mesh, or without one in turn.
// Those that `earlier` has decoded from the same bytes are shared.
Terrain terrain_of(Delivery delivery, const Terrain* earlier = nullptr,
                   const Executor& executor = {});

}  // namespace terrace
