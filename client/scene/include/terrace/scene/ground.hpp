#pragma once

// The terrain that a frame was made from, for picking and for keeping the camera out of it.

#include <map>
#include <memory>
#include <optional>

#include "terrace/quadtree/compact_tree.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/scene/camera.hpp"
#include "terrace/scene/world.hpp"

namespace terrace::inline scene {

// Null where a tile has no voids.
using SharedCovers = std::shared_ptr<const CellCovers>;

struct GroundPoint {
  GridPoint at;
  Metres height;  // of the fill, unless `valid`
  Metres error;
  bool valid = false;
};

class SceneGround {
 public:
  SceneGround(World world, const DatasetInfo& dataset, double exaggeration);
  // The tree covers the square. Squares do not overlap.
  void add(TileKey square, std::shared_ptr<const CompactTree> tree, SharedCovers covers);

  // Outside the extent it is the nearest point inside, and not valid.
  [[nodiscard]] GroundPoint at(GridPoint point) const;
  [[nodiscard]] glm::dvec3 position_of(const GroundPoint& point) const;
  // The distance to the ground below, or to the nearest edge.
  [[nodiscard]] double clearance(glm::dvec3 position) const;
  // Where the ray first crosses the surface or the fill of a void.
  [[nodiscard]] std::optional<GroundPoint> hit(const Ray& ray) const;

 private:
  struct Part {
    std::shared_ptr<const CompactTree> tree;
    SharedCovers covers;
  };

  World world_;
  Window extent_;
  double exaggeration_;
  double tallest_;  // the greatest distance of any ground from altitude 0
  int root_level_;
  int finest_level_;
  std::map<TileKey, Part> parts_;
};

}  // namespace terrace::inline scene
