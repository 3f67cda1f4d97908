#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/core/interpolation.hpp"
#include "terrace/core/mesh.hpp"
#include "terrace/core/region.hpp"

namespace terrace {

// The source's height is within `error` of `value`.
struct Height {
  Metres value;
  Metres error;
};

// A point in the dataset's CRS and vertical datum.
struct Position {
  MapPoint place;
  Metres height;
};

struct Segment {
  Position from;
  Position to;
};

// A unit vector in metres on the ground. Its x and y are the CRS's axes where those are within
// 5 degrees of east and north, and else true east and north.
struct Direction {
  double x = 0;
  double y = 0;
  double up = 1;
};

enum class Sight : std::uint8_t {
  kVisible,
  kHidden,
  kTooCloseToCall,  // at this error; a smaller one may settle it
  kUnknown,         // nothing known hides it, but it crosses a void or leaves the region
};

struct BoundedMesh {
  Mesh mesh;
  Metres max_error;
};

// A region, as far as it has arrived. It never changes, it is cheap to copy, and
// any number of threads may read it. Between samples it follows the quadtree's finest triangles,
// so every build on every processor gives the same heights. What came by Via::kSketch has no
// heights here, only curves: see sketched_region.hpp.
class Terrain {
 public:
  struct State;
  explicit Terrain(std::shared_ptr<const State> state) : state_(std::move(state)) {}

  // With insets, its grid is that of the level which the region and the mesh count in.
  [[nodiscard]] const DatasetInfo& dataset() const;
  [[nodiscard]] const Region& region() const;
  // Whether all that was asked for has arrived.
  [[nodiscard]] bool complete() const;
  // If not, some real ground near voids has no height yet.
  [[nodiscard]] bool exact_voids() const;
  // Guaranteed at every sample that has a height. Empty until every tile has a first picture.
  [[nodiscard]] std::optional<Metres> max_error() const;

  // Those that its ground is from, the newest first. There are several only where it is pieced
  // from what a cache or a pack holds. `dataset` then has the first.
  [[nodiscard]] const std::vector<std::uint64_t>& revisions() const;
  // The latest that the dataset is known to have reached.
  [[nodiscard]] std::uint64_t latest_revision() const;

  // Whether no sample of the region has a height.
  [[nodiscard]] bool empty() const;
  // That level, as the stored dataset counts it.
  [[nodiscard]] int level() const;
  // By how many levels the samples of `raster` are coarser than those of `dataset`.
  [[nodiscard]] int raster_stride() const;
  // By how many levels the region's finest source is finer than the samples of `raster`.
  [[nodiscard]] int finer_levels() const;

  // Empty in a void, outside the region, and where nothing has arrived yet.
  [[nodiscard]] std::optional<Height> height_at(MapPoint place) const;
  // Between the samples of the finest source there, as `terrace height` and the HTTP API give it.
  // Also empty where that takes a sample outside the region.
  [[nodiscard]] std::optional<Height> height_at(MapPoint place, Interpolation method) const;
  // Whether it has all the samples that this height takes, be they ground or void.
  [[nodiscard]] bool holds(MapPoint place, Interpolation method) const;
  [[nodiscard]] std::optional<Direction> normal_at(MapPoint place) const;

  // Lines are straight in the CRS: the Earth's curvature is not allowed for.
  // The first point of the segment that is on or under the surface.
  [[nodiscard]] std::optional<Position> first_hit(Position from, Position to) const;
  // Whether the source's surface, rather than the one held, lies above any of the segment.
  [[nodiscard]] Sight line_of_sight(Position from, Position to) const;

  // In batches, each with a result for each place or segment, and NaN for none. `errors` may be
  // empty. With no `method` a height is on the triangles.
  void heights_at(std::span<const MapPoint> places, std::span<double> metres,
                  std::span<double> errors = {}, std::optional<Interpolation> method = {}) const;
  void normals_at(std::span<const MapPoint> places, std::span<Direction> normals) const;
  // As `first_hit` to a tenth of a millimetre in height, and many times quicker. Each result is the
  // share of the segment's length.
  void first_hits(std::span<const Segment> segments, std::span<double> shares) const;

  // Decodes now all that those calls would decode on first use.
  void decode_all() const;
  // How many tiles the calling thread has decoded or indexed, for any terrain.
  static std::uint64_t decoded_by_this_thread();
  // Windows around all samples of the frame whose height differs from the earlier snapshot's,
  // or that only one of the two frames has.
  [[nodiscard]] std::vector<Window> changed_since(const Terrain& earlier) const;

  // Without cracks, and clipped to the region and the voids. Throws unless it was asked for by
  // Via::kMesh. Where a cache or a pack has only heights, it is made from those.
  [[nodiscard]] BoundedMesh mesh() const;
  // Whether `mesh` is made from held heights.
  [[nodiscard]] bool is_from_heights() const;

  // The region's frame as a raster, NaN where there is no height. It keeps the terrain alive.
  [[nodiscard]] HeightField raster() const;

  [[nodiscard]] const State& state() const { return *state_; }

 private:
  std::shared_ptr<const State> state_;
};

}  // namespace terrace
