#pragma once

#include <optional>
#include <vector>

#include "terrace/quadtree/panel.hpp"
#include "terrace/scene/world.hpp"

namespace terrace::inline scene {

// What all panels of one map have in common. If it changes, all their geometry does.
struct SceneConstants {
  SceneConstants(const World& world, const DatasetInfo& dataset, double height_factor);

  int root_level = 0;
  std::vector<TileKey> roots;
  std::optional<Meridian> meridian;
  FineBox clip;  // from the first sample to the last, or once around the Earth
  double exaggeration = 1;
  double quantum = 1;

  bool operator==(const SceneConstants&) const = default;
  [[nodiscard]] FinePoint welded(FinePoint p) const { return meridian ? meridian->western(p) : p; }
};

}  // namespace terrace::inline scene
