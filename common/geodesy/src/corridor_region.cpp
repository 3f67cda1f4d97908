// Walks a quadtree over the grid and measures in space, between points on the ellipsoid. Only
// samples are ever projected, never the track, so poles, seams and far-off legs need no care.

#include "corridor_region.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "terrace/base/space_point.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/geodesy/geodesic_line.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline geodesy {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
constexpr double kLargestRadius = 6'399'594;  // of curvature on WGS 84, in metres

// A piece of the track, and the chord that stands in for it.
struct Leg : Chord {
  Leg(LonLat first, LonLat last)
      : Chord(SpacePoint::of(first), SpacePoint::of(last)), from(first), to(last) {}

  LonLat from;
  LonLat to;
};

// Holds all of a node's samples.
struct Ball {
  SpacePoint centre;
  double radius = HUGE_VAL;
};

// A block's samples, interpolated between its corners.
struct BlockPatch {
  Window block;
  std::array<SpacePoint, 4> corners{};
  double error = 0;  // in metres, with room to spare

  [[nodiscard]] SpacePoint at(SamplePos sample) const {
    const double u = static_cast<double>(sample.x - block.x0) / static_cast<double>(block.width());
    const double v = static_cast<double>(sample.y - block.y0) / static_cast<double>(block.height());
    const auto along = [&](double SpacePoint::* axis) {
      return (1 - v) * ((1 - u) * corners[0].*axis + u * corners[1].*axis) +
             v * ((1 - u) * corners[2].*axis + u * corners[3].*axis);
    };
    return {along(&SpacePoint::x), along(&SpacePoint::y), along(&SpacePoint::z)};
  }
};

double half_cell_diagonal(const GridGeometry& grid) {
  const double metres = grid.geographic ? kLargestRadius * kDegree : grid.unit_metres;
  return metres / 2 *
         std::hypot(std::hypot(grid.column.x, grid.column.y), std::hypot(grid.row.x, grid.row.y));
}

class CorridorSearch {
 public:
  CorridorSearch(const DatasetInfo& dataset, Metres within)
      : projector_(dataset.geometry, dataset.extent),
        extent_(dataset.extent),
        turn_(columns_per_turn(dataset.geometry, dataset.extent)),
        slack_(half_cell_diagonal(dataset.geometry) / 1000) {
    const double arc = std::max(within.value, half_cell_diagonal(dataset.geometry));
    reach_ = 2 * kLargestRadius * std::sin(std::min(arc / kLargestRadius, std::numbers::pi) / 2);
  }

  // `blocks` counts blocks, not samples.
  void visit(const Window& blocks, const std::vector<Leg>& legs) {
    const Window samples = extent_.clipped({blocks.x0 * kBlockSide, blocks.y0 * kBlockSide,
                                            blocks.x1 * kBlockSide, blocks.y1 * kBlockSide});
    const Ball ball = ball_around(samples);
    const bool leaf = blocks.area() == 1;
    std::vector<Leg> near;
    for (const Leg& leg : legs) {
      if (gather(leg, ball, leaf ? slack_ : std::max(slack_, ball.radius / 8), near)) {
        add(samples);
        return;
      }
    }
    if (near.empty()) return;
    if (leaf) {
      add_samples_near(samples, near);
      return;
    }
    Window first = blocks;
    Window second = blocks;
    if (blocks.width() >= blocks.height()) {
      first.x1 = second.x0 = blocks.x0 + blocks.width() / 2;
    } else {
      first.y1 = second.y0 = blocks.y0 + blocks.height() / 2;
    }
    visit(first, near);
    visit(second, near);
  }

  Region finish() {
    join_runs();
    const auto& [west, east] = halves_;
    Region region{.window = west.joined(east), .runs = std::move(runs_)};
    if (turn_ && !west.empty() && !east.empty() && west.x1 < east.x0 &&
        east.x0 < extent_.x0 + *turn_ &&
        extent_.x0 + *turn_ - east.x0 + west.x1 - extent_.x0 < region.window.width()) {
      region.wrapped = {extent_.x0, region.window.y0, west.x1, region.window.y1};
      region.window.x0 = east.x0;
      region.window.x1 = extent_.x0 + *turn_;
    }
    return region;
  }

 private:
  std::optional<SpacePoint> locate(GridPoint point) {
    constexpr std::size_t kProjectionSteps = 20;
    spend(kProjectionSteps);
    const auto place = projector_.to_lon_lat(point);
    return place ? std::optional(SpacePoint::of(*place)) : std::nullopt;
  }

  Ball ball_around(const Window& samples) {
    // Room for an outline that curves between the points measured.
    constexpr double kMargin = 1.25;
    const GridPoint middle = centre_of(samples);
    const auto centre = locate(middle);
    if (!centre) return {};
    double radius = 0;
    for (const double y : {-0.5, 0.0, 0.5}) {
      for (const double x : {-0.5, 0.0, 0.5}) {
        const auto point = locate({middle.x + x * static_cast<double>(samples.width() - 1),
                                   middle.y + y * static_cast<double>(samples.height() - 1)});
        if (!point) return {};
        radius = std::max(radius, (*point - *centre).length());
      }
    }
    return {*centre, radius * kMargin};
  }

  // Adds to `near` the pieces of `leg` that may reach the ball, none bulging more than `bulge`.
  // True if one of them reaches all of it.
  bool gather(const Leg& leg, const Ball& ball, double bulge, std::vector<Leg>& near) {
    spend(1);
    const double distance = leg.distance_to(ball.centre);
    if (distance - leg.bulge - ball.radius > reach_) return false;
    if (distance + leg.bulge + ball.radius <= reach_) return true;
    if (leg.bulge <= bulge) {
      if (near.size() >= limits::kMaxCorridorLegs) refuse();
      near.push_back(leg);
      return false;
    }
    const LonLat middle = halfway(leg.from, leg.to);
    return gather({leg.from, middle}, ball, bulge, near) ||
           gather({middle, leg.to}, ball, bulge, near);
  }

  // Empty unless the block is nearly flat.
  std::optional<BlockPatch> patch_of(const Window& block) {
    BlockPatch patch{block};
    for (int i = 0; i < 4; ++i) {
      const auto corner = locate({static_cast<double>(i % 2 == 0 ? block.x0 : block.x1),
                                  static_cast<double>(i / 2 == 0 ? block.y0 : block.y1)});
      if (!corner) return std::nullopt;
      patch.corners[i] = *corner;
    }
    patch.error = (patch.corners[3] - patch.corners[0]).length() / 200;
    const SamplePos middle{(block.x0 + block.x1) / 2, (block.y0 + block.y1) / 2};
    const auto exact = locate({static_cast<double>(middle.x), static_cast<double>(middle.y)});
    return exact && (*exact - patch.at(middle)).length() < patch.error / 10 ? std::optional(patch)
                                                                            : std::nullopt;
  }

  void add_samples_near(const Window& block, const std::vector<Leg>& legs) {
    Window found;
    const std::optional<BlockPatch> patch = patch_of(block);
    for (std::int64_t y = block.y0; y < block.y1; ++y) {
      for (std::int64_t x = block.x0; x < block.x1; ++x) {
        if (found.contains(SamplePos{x, y})) continue;
        const auto reached = [&](const SpacePoint& point, double room) {
          return std::ranges::any_of(legs, [&](const Leg& leg) {
            spend(1);
            return leg.distance_to(point) - leg.bulge <= reach_ + room;
          });
        };
        // Projecting is slow, so only a sample at the corridor's very edge is projected.
        if (patch && !reached(patch->at({x, y}), patch->error)) continue;
        if (!patch || !reached(patch->at({x, y}), -patch->error)) {
          const auto point = locate({static_cast<double>(x), static_cast<double>(y)});
          if (!point || !reached(*point, 0)) continue;
        }
        found = found.joined({x, y, x + 1, y + 1});
      }
    }
    if (!found.empty()) add(found);
  }

  void add(const Window& samples) {
    const std::int64_t middle = extent_.x0 + extent_.width() / 2;
    halves_[0] = halves_[0].joined(samples.clipped({extent_.x0, extent_.y0, middle, extent_.y1}));
    halves_[1] = halves_[1].joined(samples.clipped({middle, extent_.y0, extent_.x1, extent_.y1}));
    for (std::int64_t y = samples.y0 >> kBlockShift; y * kBlockSide < samples.y1; ++y) {
      runs_.push_back({y, samples.x0 >> kBlockShift, ((samples.x1 - 1) >> kBlockShift) + 1});
      if (runs_.size() > 2 * limits::kMaxRegionRuns) join_runs();
    }
  }

  void join_runs() {
    runs_ = merge_runs(std::move(runs_));
    if (runs_.size() > limits::kMaxRegionRuns) refuse();
  }

  void spend(std::size_t steps) {
    steps_ += steps;
    if (steps_ > limits::kMaxCorridorSteps) refuse();
  }

  [[noreturn]] static void refuse() {
    throw Error(Fault::kTooLarge,
                "the corridor is too long or intricate for this dataset's grid; simplify or split "
                "the track");
  }

  Projector projector_;
  Window extent_;
  std::optional<std::int64_t> turn_;
  double slack_;      // metres of bulge that no longer matter
  double reach_ = 0;  // the corridor's distance, as a chord
  std::size_t steps_ = 0;
  std::vector<BlockRun> runs_;
  std::array<Window, 2> halves_;  // around the samples found in each half of the extent's columns
};

}  // namespace

Region corridor_region(const Corridor& corridor, const DatasetInfo& dataset) {
  std::vector<Leg> legs;
  for (const auto& line : corridor.track) {
    if (line.size() == 1) legs.emplace_back(line[0], line[0]);
    for (std::size_t i = 1; i < line.size(); ++i) legs.emplace_back(line[i - 1], line[i]);
  }
  const Window& extent = dataset.extent;
  CorridorSearch search(dataset, corridor.within);
  search.visit({extent.x0 >> kBlockShift, extent.y0 >> kBlockShift,
                ((extent.x1 - 1) >> kBlockShift) + 1, ((extent.y1 - 1) >> kBlockShift) + 1},
               legs);
  return search.finish();
}

}  // namespace terrace::inline geodesy
