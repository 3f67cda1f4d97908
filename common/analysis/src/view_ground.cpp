#include "view_ground.hpp"

#include <algorithm>
#include <numbers>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline analysis {
namespace {

constexpr double kFitCells = 2e-5;
constexpr double kBandCells = 4;

SmoothMap fitted(const std::function<MapPoint(MapPoint)>& exact, double tolerance) {
  if (const auto map = SmoothMap::fit(exact, tolerance)) return *map;
  throw Error(Fault::kBadRequest,
              "the dataset's grid bends too much around that place, as it does near a pole; give a "
              "smaller radius, or ask for sight lines");
}

// Moved by whole turns to lie around `place`.
HeightField raster_near(const Terrain& terrain, MapPoint place) {
  HeightField raster = terrain.raster();
  const double middle = raster.geometry.to_map(centre_of(raster.window)).x;
  if (raster.geometry.geographic)
    raster.geometry.origin.x += 360 * std::round((place.x - middle) / 360);
  return raster;
}

}  // namespace

ViewGround::ViewGround(const Terrain& terrain, const Terrain* near, const Location& observer_place,
                       Metres asked_radius, const SightOptions& sight)
    : fall(sight.fall()), radius(asked_radius.value) {
  const LocalFrame frame(terrain.dataset(), observer_place);
  const HeightField raster = raster_near(terrain, frame.to_map({}));
  geometry = raster.geometry;
  window = raster.window;
  width = static_cast<int>(window.width());
  height = static_cast<int>(window.height());
  if (width < 2 || height < 2)
    throw Error(Fault::kBadRequest, "the radius takes in no whole cell; give a larger one");
  observer = geometry.counted_from({window.x0, window.y0}).to_grid(frame.to_map({}));
  metres_ = values_in(raster, window);
  near_error_ = far_error_ = terrain.max_error().value_or(Metres{HUGE_VAL}).value;
  if (near != nullptr && near->max_error() && near->max_error()->value < far_error_)
    take_near(*near);

  const auto inside = [](double at, int count) { return at >= -0.5 && at <= count - 0.5; };
  foot.value = {kVoidHeight};
  if (inside(observer.x, width) && inside(observer.y, height)) {
    const GridPoint on{std::clamp(observer.x, 0.0, width - 1.0),
                       std::clamp(observer.y, 0.0, height - 1.0)};
    const int x = std::min(static_cast<int>(on.x), width - 2);
    const int y = std::min(static_cast<int>(on.y), height - 2);
    const auto in_row = [&](int row) {
      return at(x, row) + (on.x - x) * (at(x + 1, row) - at(x, row));
    };
    foot = {{in_row(y) + (on.y - y) * (in_row(y + 1) - in_row(y))}, {cell_error(x, y, 0)}};
  }
  if (std::isnan(foot.value.value)) {
    throw Error(Fault::kBadRequest,
                "the observer stands on or beside a void, or on ground that is not held; choose "
                "another place");
  }
  eye = foot.value.value + sight.from_mast.value;
  fit_maps(frame);
}

// The largest square around the observer in which `near` lacks no height that is known.
void ViewGround::take_near(const Terrain& near) {
  const GridGeometry own = geometry.counted_from({window.x0, window.y0});
  const HeightField raster = raster_near(near, own.to_map(observer));
  const SamplePos shift = nearest_sample(own.to_grid(raster.geometry.origin));
  const SamplePos middle = nearest_sample(observer);
  const std::int64_t most = std::max(raster.window.width(), raster.window.height());
  const Window all{0, 0, width, height};
  const Window box = widened({middle.x, middle.y, middle.x + 1, middle.y + 1}, most).clipped(all);
  const std::vector<double> better = values_in(raster, box.shifted(-shift.x, -shift.y));
  std::int64_t reach = most;
  for (auto y = box.y0; y < box.y1; ++y) {
    for (auto x = box.x0; x < box.x1; ++x) {
      if (std::isnan(better[box.offset_of({x, y})]) && !std::isnan(metres_[all.offset_of({x, y})]))
        reach = std::min(reach, std::max(std::abs(x - middle.x), std::abs(y - middle.y)) - 1);
    }
  }
  if (reach < 1) return;
  near_ = widened({middle.x, middle.y, middle.x + 1, middle.y + 1}, reach).clipped(all);
  near_error_ = near.max_error().value().value;
  for (auto y = near_.y0; y < near_.y1; ++y) {
    std::copy_n(&better[box.offset_of({near_.x0, y})], near_.width(),
                &metres_[all.offset_of({near_.x0, y})]);
  }
}

void ViewGround::fit_maps(const LocalFrame& frame) {
  const GridGeometry own = geometry.counted_from({window.x0, window.y0});
  const auto place_of = [&](double x, double y) { return frame.to_metres(own.to_map({x, y})); };
  const auto distance_of = [&](double x, double y) {
    const MapPoint place = place_of(x, y);
    return std::hypot(place.x, place.y);
  };
  const std::array sides{distance_of(observer.x + 1, observer.y),
                         distance_of(observer.x, observer.y + 1)};
  least_cell_side = std::min(sides[0], sides[1]);
  band = kBandCells * std::max(sides[0], sides[1]);
  near_reach_ = band + static_cast<double>(near_.width()) * sides[0] +
                static_cast<double>(near_.height()) * sides[1];
  to_places_ = fitted(
      [&](MapPoint at) {
        return place_of((at.x + 1) / 2 * (width - 1), (at.y + 1) / 2 * (height - 1));
      },
      kFitCells * least_cell_side);
  radius = std::min(radius, band + std::max({distance_of(0, 0), distance_of(width, 0),
                                             distance_of(0, height), distance_of(width, height)}));
  to_samples_ = fitted(
      [&](MapPoint at) {
        const GridPoint sample = own.to_grid(frame.to_map({at.x * radius, at.y * radius}));
        return MapPoint{sample.x, sample.y};
      },
      kFitCells);
  // A ray may be off along both axes, and the relief of a cell bounds its slope along each.
  stray_ = 2 * (2 * kFitCells + stray_of_bands());
}

// The furthest that a ray lies from the straight line across one band, with room to spare.
double ViewGround::stray_of_bands() const {
  constexpr int kWays = 16;
  const double half = std::min(band / radius, 1.0) / 2;
  double worst = 0;
  for (int way = 0; way < kWays; ++way) {
    const double angle = 2 * std::numbers::pi * way / kWays;
    const SmoothMap::Curve ray = to_samples_->along_ray({std::cos(angle), std::sin(angle)});
    for (const double middle : {half, 0.5, 1 - half}) {
      const std::array at{ray.at(middle - half), ray.at(middle), ray.at(middle + half)};
      worst = std::max(
          worst, std::hypot((at[0].x + at[2].x) / 2 - at[1].x, (at[0].y + at[2].y) / 2 - at[1].y));
    }
  }
  return 1.25 * worst;
}

void ViewGround::locate_row(int x, int y, std::span<MapPoint> places) const {
  const SmoothMap::Curve row = to_places_->along_row(2.0 * y / (height - 1) - 1);
  const double step = 2.0 / (width - 1);
  for (MapPoint& place : places) place = row.at(x++ * step - 1);
}

SmoothMap::Curve ViewGround::ray_to(MapPoint place, int x, int y) const {
  SmoothMap::Curve ray = to_samples_->along_ray({place.x / radius, place.y / radius});
  ray.terms[0] = {observer.x, observer.y};
  const MapPoint end = ray.at(1);
  ray.terms[1] = {ray.terms[1].x + x - end.x, ray.terms[1].y + y - end.y};
  return ray;
}

}  // namespace terrace::inline analysis
