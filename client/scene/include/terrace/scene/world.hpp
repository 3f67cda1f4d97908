#pragma once

// From a dataset's grid to the space that the camera moves in, in metres. A grid in degrees lies
// on the WGS 84 ellipsoid. A projected grid lies on a plane, at its true scale in the middle.

#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/wgs84.hpp"

namespace terrace::inline scene {

struct Spot {
  GridPoint at;
  double altitude = 0;  // a height in metres, times the exaggeration
};

class World {
 public:
  explicit World(const DatasetInfo& dataset);

  [[nodiscard]] bool curved() const { return geometry_.geographic; }
  // Whether the dataset circles the Earth.
  [[nodiscard]] bool globe() const { return globe_; }
  // The Earth's centre for a globe, else the dataset's at altitude 0.
  [[nodiscard]] glm::dvec3 centre() const { return centre_; }
  // The dataset's greatest width in metres, as seen from afar.
  [[nodiscard]] double span() const { return span_; }
  // At least the longer side of any cell of level 0.
  [[nodiscard]] double sample_metres() const { return sample_metres_; }

  [[nodiscard]] glm::dvec3 place(Spot spot) const;
  [[nodiscard]] Spot locate(glm::dvec3 position) const;
  // Its columns are east, north and up. On a plane, north is the grid's.
  [[nodiscard]] glm::dmat3 axes_at(glm::dvec3 position) const;
  // Turns a rise for each sample along x and y into one for each metre east and north.
  [[nodiscard]] glm::dvec2 slope(GridPoint at, glm::dvec2 rise) const;
  // How far a flat triangle can lie from the curved one that it stands for, if its legs are at
  // most `samples` long and its altitudes differ by at most `relief`.
  [[nodiscard]] double bend(double samples, double relief) const;

 private:
  GridGeometry geometry_;
  MapPoint middle_;
  MapPoint unit_metres_;  // at the middle
  bool globe_ = false;
  glm::dvec3 centre_{};
  double span_ = 0;
  double sample_metres_ = 0;
};

}  // namespace terrace::inline scene
