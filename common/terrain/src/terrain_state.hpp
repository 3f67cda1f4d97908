#pragma once

#include "surface.hpp"

namespace terrace {

// The finest triangle at a place.
struct Ground {
  Facet facet;
  Ticks error = 0;
};

// Positions here are in the region's frame, where its wrapped part lies right of its window.
struct Terrain::State {
  Region region;
  std::vector<Surface> layers;
  std::optional<Ticks> error;
  bool complete = true;
  bool pieced = false;  // from answers for other regions, which may reach past this one

  [[nodiscard]] const DatasetInfo& dataset() const {
    return layers.front().delivery().plan.dataset;
  }
  // How far right the frame shows the wrapped part.
  [[nodiscard]] std::int64_t wrap() const { return region.window.x1 - region.wrapped.x0; }
  [[nodiscard]] GridPoint to_frame(MapPoint place) const;
  [[nodiscard]] std::optional<SampleHeight> at(SamplePos sample) const;
  [[nodiscard]] std::optional<Ground> ground_at(GridPoint point) const;
};

}  // namespace terrace
