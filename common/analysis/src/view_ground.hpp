#pragma once

#include <cmath>
#include <vector>

#include "smooth_map.hpp"
#include "terrace/analysis/viewshed.hpp"

namespace terrace::inline analysis {

// A raster as an observer sees it. Samples count from the raster's first, and places are metres
// east and north of the observer, where rays are straight.
class ViewGround {
 public:
  ViewGround(const Terrain& terrain, const Terrain* near, const Location& observer, Metres radius,
             const SightOptions& sight);

  [[nodiscard]] double at(int x, int y) const {
    return metres_[static_cast<std::size_t>(y) * width + x];
  }
  [[nodiscard]] double sample_error(int x, int y) const {
    return near_.contains(SamplePos{x, y}) ? near_error_ : far_error_;
  }
  // By its first corner. It takes in how far a ray's place on the grid may be off, over ground
  // whose corners differ by `relief`.
  [[nodiscard]] double cell_error(int x, int y, double relief) const {
    return std::max(sample_error(x, y), sample_error(x + 1, y + 1)) + stray_ * relief;
  }
  [[nodiscard]] double least_error_beyond(double distance) const {
    return distance > near_reach_ ? far_error_ : near_error_;
  }
  // The places of a row's samples, from column `x` on.
  void locate_row(int x, int y, std::span<MapPoint> places) const;
  // From the observer at 0 to a sample at 1, on the grid.
  [[nodiscard]] SmoothMap::Curve ray_to(MapPoint place, int x, int y) const;

  GridGeometry geometry;  // of the terrain's raster, at the observer's longitude
  Window window;
  int width = 0;
  int height = 0;
  GridPoint observer;
  Height foot;        // the ground under the observer
  double eye = 0;     // its height
  double fall = 0;    // as in SightOptions
  double radius = 0;  // or less, if the raster ends sooner
  double band = 0;    // metres over which a ray is taken as straight on the grid
  double least_cell_side = 0;

 private:
  void take_near(const Terrain& near);
  void fit_maps(const LocalFrame& frame);
  [[nodiscard]] double stray_of_bands() const;

  std::vector<double> metres_;
  double far_error_ = 0;
  double near_error_ = 0;
  Window near_;
  double near_reach_ = 0;  // in metres
  double stray_ = 0;       // in cells
  std::optional<SmoothMap> to_places_;
  std::optional<SmoothMap> to_samples_;
};

}  // namespace terrace::inline analysis
