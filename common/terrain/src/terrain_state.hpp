#pragma once

#include "surface.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace {

// Positions here are in the region's frame, where its wrapped part lies right of its window.
struct Terrain::State {
  Region region;
  std::vector<Surface> answers;
  std::optional<Ticks> error;
  bool complete = true;
  bool pieced = false;  // from answers for other regions, which may reach past this one

  DatasetInfo dataset;  // as the answers see it
  std::optional<PointSampler> sampler;
  int stride = 0;
  Window frame;
  // What one unit of the CRS along x, and along y, is in samples.
  GridPoint per_x;
  GridPoint per_y;

  void add(Delivery delivery, const Surface* earlier, const Executor& executor);
  // How far right the frame shows the wrapped part.
  [[nodiscard]] std::int64_t wrap() const {
    return region.window.x1 - 1 + (std::int64_t{1} << stride) - region.wrapped.x0;
  }

  [[nodiscard]] GridPoint to_frame(MapPoint place) const;
  [[nodiscard]] std::optional<SampleHeight> at(SamplePos sample) const;
  // The same for a sample as the dataset counts it.
  [[nodiscard]] std::optional<SampleHeight> held_at(SamplePos sample) const;
  [[nodiscard]] GroundAxes axes_at(MapPoint place) const;
  [[nodiscard]] std::optional<GroundFacet> ground_at(GridPoint point) const;
};

}  // namespace terrace
