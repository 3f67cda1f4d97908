#pragma once

#include "ray_index.hpp"
#include "surface.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace {

// Positions here are in the region's frame, where its wrapped part lies right of its window.
struct Terrain::State {
  Region region;
  std::vector<Surface> answers;
  std::optional<Ticks> error;
  bool complete = true;
  bool exact_voids = true;
  std::vector<std::uint64_t> revisions;
  std::uint64_t latest_revision = 0;
  // One for each answer if they are to other requests, and else none.
  std::vector<Share> shares;
  std::optional<Ticks> mesh_tolerance;
  Executor executor;

  DatasetInfo dataset;  // as the answers see it
  std::optional<PointSampler> sampler;
  int level = 0;
  int stride = 0;
  Window frame;
  // What one unit of the CRS along x, and along y, is in samples.
  GridPoint per_x;
  GridPoint per_y;
  std::unique_ptr<RayIndex> rays = std::make_unique<RayIndex>();

  // Sets the members above from `region`.
  void look_at(const DatasetInfo& stored, View view);
  [[nodiscard]] bool pieced() const { return !shares.empty(); }
  // How far right the frame shows the wrapped part.
  [[nodiscard]] std::int64_t wrap() const {
    return region.window.x1 - 1 + (std::int64_t{1} << stride) - region.wrapped.x0;
  }

  [[nodiscard]] GridPoint to_frame(MapPoint place) const;
  [[nodiscard]] std::optional<SampleHeight> at(SamplePos sample) const;
  // The same for a sample as the dataset counts it.
  [[nodiscard]] std::optional<SampleHeight> held_at(SamplePos sample) const;
  [[nodiscard]] bool holds(SamplePos sample) const;
  // In ticks, which are NaN in a void. Empty unless it holds all that the height takes.
  [[nodiscard]] std::optional<SampleHeight> interpolated(MapPoint place,
                                                         Interpolation method) const;
  // Any window of the frame, with NaN where there is no height.
  void read(const Window& window, std::span<double> metres, Surface::Decoded decoded) const;
  // The share of a segment's first hit between two shares, found one triangle at a time.
  [[nodiscard]] std::optional<double> walk_to_hit(Position from, Position to, double begin,
                                                  double end) const;
  [[nodiscard]] GroundAxes axes_at(MapPoint place) const;
  [[nodiscard]] std::optional<GroundFacet> ground_at(GridPoint point) const;
};

}  // namespace terrace
