#include "terrace/analysis/viewshed.hpp"

#include <algorithm>
#include <atomic>

#include "horizon_table.hpp"
#include "quadratic.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parallel_for.hpp"

namespace terrace {
namespace {

// The ray to the top of a mast on one sample, walked a cell at a time over the bands in doubt.
class ViewRay {
 public:
  ViewRay(const ViewGround& ground, MapPoint place, double length, int x, int y, double top)
      : ground_(ground),
        course_(ground.ray_to(place, x, y)),
        x_(x),
        y_(y),
        length_(length),
        climb_(top - ground.eye),
        bulge_(ground.fall * length * length),
        own_error_(ground.sample_error(x, y)),
        shares_error_(std::max(std::abs(x - ground.observer.x), std::abs(y - ground.observer.y)) >=
                      2) {}

  [[nodiscard]] Verdict verdict() const { return verdict_; }

  void walk_band(int band) {
    const double begin = band * ground_.band / length_;
    const double end = std::min((band + 1) * ground_.band / length_, 1.0);
    if (begin >= end) return;
    const MapPoint from = course_.at(begin);
    const MapPoint to = course_.at(end);
    Axis across(from.x, to.x);
    Axis down(from.y, to.y);
    for (double share = 0; share < 1 && verdict_ != Verdict::kNo;) {
      const double next = std::min({across.next, down.next, 1.0});
      if (next > share) {
        cross(across.cell, down.cell, {across.at(share), down.at(share)},
              {across.at(next), down.at(next)}, begin + share * (end - begin),
              begin + next * (end - begin));
      }
      (across.next <= down.next ? across : down).advance();
      share = next;
    }
  }

 private:
  // The cells that one coordinate passes through.
  struct Axis {
    Axis(double first, double last)
        : from(first),
          run(last - first),
          cell(static_cast<int>(std::floor(first))),
          pace(1 / std::abs(run)),
          next(run == 0 ? HUGE_VAL : (run > 0 ? cell + 1 - first : first - cell) * pace) {}

    [[nodiscard]] double at(double share) const { return from + share * run; }
    void advance() {
      cell += run > 0 ? 1 : -1;
      next += pace;
    }

    double from;
    double run;
    int cell;
    double pace;
    double next;  // the share at which it leaves the cell
  };

  void cross(int x, int y, GridPoint entry, GridPoint exit, double begin, double end) {
    // The ground is level over the outer half of the outermost cells.
    const auto inside = [](double at, int count) { return at >= -0.5 && at <= count - 0.5; };
    const bool outer = x < 0 || y < 0 || x + 1 >= ground_.width || y + 1 >= ground_.height;
    if (outer && !(inside(entry.x, ground_.width) && inside(exit.x, ground_.width) &&
                   inside(entry.y, ground_.height) && inside(exit.y, ground_.height))) {
      verdict_ = Verdict::kUnknown;
      return;
    }
    const auto corner = [&](int dx, int dy) {
      return ground_.at(std::clamp(x + dx, 0, ground_.width - 1),
                        std::clamp(y + dy, 0, ground_.height - 1));
    };
    const std::array corners{corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)};
    const double twist = corners[0] - corners[1] - corners[2] + corners[3];
    if (std::isnan(twist)) {
      if (end - begin > 1e-9) verdict_ = Verdict::kUnknown;
      return;
    }
    const auto [low, high] = std::ranges::minmax(corners);
    const double cell_error = ground_.cell_error(x, y, high - low);
    // Where the target is a corner, its error moves the ray and the ground together.
    const bool touches = shares_error_ && (x_ == x || x_ == x + 1) && (y_ == y || y_ == y + 1);
    std::array<double, 3> clearance{};
    std::array<double, 3> error{};
    for (int i = 0; i < 3; ++i) {
      const double along = begin + (end - begin) * i / 2;
      const double u = entry.x + (exit.x - entry.x) * i / 2 - x;
      const double v = entry.y + (exit.y - entry.y) * i / 2 - y;
      clearance[i] = ground_.eye + along * climb_ - bulge_ * along * (1 - along) -
                     (corners[0] + u * (corners[1] - corners[0]) + v * (corners[2] - corners[0]) +
                      u * v * twist);
      const double own = touches ? (x_ == x ? 1 - u : u) * (y_ == y ? 1 - v : v) : 0;
      error[i] = (1 - along) * ground_.foot.error.value + (along - own) * own_error_ +
                 (1 - own) * cell_error;
    }
    const auto blocks = [&](double sign) {
      return lowest_of_parabola(clearance[0] + sign * error[0], clearance[1] + sign * error[1],
                                clearance[2] + sign * error[2])
                 .value < -kGrazeMetres;
    };
    if (!blocks(-1)) return;
    if (blocks(1)) {
      verdict_ = Verdict::kNo;
    } else if (verdict_ == Verdict::kYes) {
      verdict_ = Verdict::kUncertain;
    }
  }

  const ViewGround& ground_;
  SmoothMap::Curve course_;
  int x_;
  int y_;
  double length_;
  double climb_;
  double bulge_;
  double own_error_;
  bool shares_error_;
  Verdict verdict_ = Verdict::kYes;
};

// The size, if there is none from `first` on.
int first_above(std::span<const float> values, int first, float least) {
  constexpr int kAtOnce = 16;
  for (int above = 0; first + kAtOnce <= std::ssize(values); first += kAtOnce) {
    for (int i = 0; i < kAtOnce; ++i) above += values[first + i] > least ? 1 : 0;
    if (above > 0) break;
  }
  while (first < std::ssize(values) && values[first] <= least) ++first;
  return first;
}

Verdict judge_sample(const ViewGround& ground, const HorizonTable& horizon, MapPoint place,
                     double distance, int x, int y, double mast) {
  const double top = ground.at(x, y) + mast;
  if (std::isnan(top)) return Verdict::kUnknown;
  if (distance < 1e-3 * ground.least_cell_side) return Verdict::kYes;
  const double rise = (top - ground.eye) / distance - ground.fall * distance;
  const double doubt = (ground.sample_error(x, y) + ground.foot.error.value) / distance;
  const int bin = horizon.bin_of(place);
  const int last = horizon.band_of(distance);
  if (last > 0 && rise + doubt < horizon.least_so_far(last - 1, bin)) return Verdict::kNo;

  std::optional<ViewRay> ray;
  const std::span<const float> bounds = horizon.most_along(bin).first(last + 1);
  const float clear = std::nextafter(static_cast<float>(rise - doubt), -HUGE_VALF);
  // The target's own band first, and then outwards from the observer.
  for (int next = -1; next < last; next = first_above(bounds, next + 1, clear)) {
    const int band = next < 0 ? last : next;
    const double most = bounds[band];
    if (most <= clear) continue;
    if (!ray) ray.emplace(ground, place, distance, x, y, top);
    // Once it is in doubt, only ground that surely hides it can change that, or a void.
    const double errors = ground.least_error_beyond(band * ground.band) + ground.foot.error.value;
    if (ray->verdict() != Verdict::kYes && band < last - 1 &&
        most - 2 * errors / ((band + 1) * ground.band) <= rise + doubt)
      continue;
    ray->walk_band(band);
    if (ray->verdict() == Verdict::kNo) break;
  }
  return ray ? ray->verdict() : Verdict::kYes;
}

// Returns how many of its samples lie within the radius. Its far sides are those of the next
// blocks, unless the raster ends there.
std::int64_t judge_block(const ViewGround& ground, const HorizonTable& horizon,
                         const HorizonTable::Block& block, double mast, VerdictRaster& verdicts) {
  constexpr int kSide = HorizonTable::Block::kSide;
  const auto count = [](int first, int all) {
    return all - first > kSide + 1 ? kSide : all - first;
  };
  const int columns = count(block.x, ground.width);
  std::int64_t within = 0;
  std::array<MapPoint, kSide + 1> places;
  for (int y = block.y; y < block.y + count(block.y, ground.height); ++y) {
    Verdict* row = &verdicts.cells[static_cast<std::size_t>(y) * ground.width + block.x];
    if (block.hidden && block.furthest <= ground.radius) {
      std::fill_n(row, columns, Verdict::kNo);
      within += columns;
      continue;
    }
    ground.locate_row(block.x, y, places);
    for (int i = 0; i < columns; ++i) {
      const double distance = std::sqrt(places[i].x * places[i].x + places[i].y * places[i].y);
      if (distance > ground.radius) continue;
      ++within;
      row[i] = block.hidden
                   ? Verdict::kNo
                   : judge_sample(ground, horizon, places[i], distance, block.x + i, y, mast);
    }
  }
  return within;
}

}  // namespace

void check_viewshed(Metres radius, const SightOptions& sight) {
  sight.check();
  if (std::isnan(radius.value) || radius.value <= 0 || radius.value > limits::kMaxSightMetres) {
    throw Error(Fault::kBadRequest, decimal(radius.value) + " is no radius; give metres, up to " +
                                        std::to_string(limits::kMaxSightMetres));
  }
}

Viewshed viewshed_of(const Terrain& terrain, const Location& observer, Metres radius,
                     const SightOptions& sight, const Terrain* near, const Executor& executor) {
  check_viewshed(radius, sight);
  Viewshed found{VerdictRaster::unknown({}, terrain.raster().window)};
  const Executor run = executor ? executor : on_threads(available_cores());
  const ViewGround ground(terrain, near, observer, radius, sight);
  const HorizonTable horizon(ground, sight.to_mast, run);
  std::atomic<std::int64_t> samples = 0;
  constexpr std::size_t kBlocksAtOnce = 64;
  const std::span blocks(horizon.blocks());
  run(blocks.size() / kBlocksAtOnce + 1, [&](std::size_t job) {
    const std::span rest = blocks.subspan(job * kBlocksAtOnce);
    for (const HorizonTable::Block& block : rest.first(std::min(rest.size(), kBlocksAtOnce)))
      samples += judge_block(ground, horizon, block, sight.to_mast.value, found.visible);
  });
  found.visible.geometry = ground.geometry;
  found.samples = samples;
  found.ground = ground.foot;
  return found;
}

}  // namespace terrace
