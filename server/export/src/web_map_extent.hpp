#pragma once

#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/place.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline exports {

inline constexpr int kDeepestZoom = 24;

enum class WebProjection : std::uint8_t { kDegrees, kMercator };

// Where a dataset lies on web maps.
class WebMapExtent {
 public:
  explicit WebMapExtent(const DatasetInfo& dataset);

  // With bounds that are wider by about so many samples, or by 20 degrees if that is less.
  [[nodiscard]] WebMapExtent widened(double samples) const;

  [[nodiscard]] const Projector& projector() const { return projector_; }
  // One box, or two that meet at the antimeridian.
  [[nodiscard]] const std::vector<DegreeBox>& boxes() const { return boxes_; }
  // One box that does not cross the antimeridian.
  [[nodiscard]] DegreeBox envelope() const;
  // The parts of `box` within the bounds. One that only touches them has no area.
  [[nodiscard]] std::vector<DegreeBox> parts_of(const DegreeBox& box) const;
  [[nodiscard]] bool meets(const DegreeBox& box) const;

  // The nearest place within the bounds. It is the same for both names of the antimeridian, and
  // for all names of a pole.
  [[nodiscard]] LonLat clamped(LonLat point) const;
  // Where that place is on the grid. Far from its area a projection would give nonsense.
  [[nodiscard]] GridPoint locate(LonLat point) const;

  // How many samples a step of one degree on the map typically spans, in its longer direction.
  [[nodiscard]] double samples_per_degree(WebProjection projection) const;

 private:
  void set_bounds(DegreeBox box);

  Window extent_;
  Projector projector_;
  DegreeBox bounds_;  // east may pass 180
  std::vector<DegreeBox> boxes_;
};

// The first zoom on which something is no larger than a sample, if it spans `samples` on zoom 0.
int zoom_resolving(double samples);

[[noreturn]] void refuse_tile(const std::string& listing);

}  // namespace terrace::inline exports
