#pragma once

// The viewer in the user's terms: degrees, metres and words.

#include <string>
#include <vector>

#include "run_record.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/scene/navigator.hpp"
#include "viewer_options.hpp"

namespace terrace::inline viewer {

class Geography {
 public:
  Geography(World world, const DatasetInfo& dataset);

  [[nodiscard]] std::vector<GridPoint> on_grid(const std::vector<LonLat>& places) const;
  void place(Navigator& navigator, const GivenCamera& camera, double exaggeration) const;
  // As --camera takes it.
  [[nodiscard]] std::string camera_text(const Navigator& navigator, double exaggeration) const;
  [[nodiscard]] std::string point_text(const GroundPoint& point) const;
  // The distance over the Earth, the bearing and the climb.
  [[nodiscard]] std::string measure_text(const GroundPoint& from, const GroundPoint& to) const;
  // The heading of true north near a position of the world, or of a local grid's own north.
  [[nodiscard]] double north_at(glm::dvec3 position) const;

 private:
  [[nodiscard]] std::optional<LonLat> lon_lat_at(GridPoint point) const;
  // Throws for a local grid.
  [[nodiscard]] Projector projector() const { return Projector(geometry_, extent_); }
  // The heading of true north, which a projected grid need not share.
  [[nodiscard]] double north_at(LonLat place) const;

  World world_;
  GridGeometry geometry_;
  Window extent_;
  double lowest_;
  double highest_;
};

struct Status {
  std::string dataset;
  std::uint64_t revision = 0;
  std::string link;
  Moment moment;
  double exaggeration = 1;
  double contour_interval = 0;  // 0 if there are none
  double frame_seconds = 0;
};

std::vector<std::string> status_lines(const Status& status);

// With this many digits after the point.
std::string fixed(double value, int digits);

}  // namespace terrace::inline viewer
