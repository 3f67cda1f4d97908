#include "terrace/export/placement.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrace/core/error.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline exports {
namespace {

constexpr double kChartRadian = std::numbers::pi / 180;
constexpr double kCloseFit = 1e-5;
constexpr double kUsableFit = 0.1;

MapPoint on_chart(const Placement& fit, LonLat place) {
  const double east = longitude_near(place.lon, fit.centre.lon) - fit.centre.lon;
  if (!fit.stereographic) return {east, place.lat};
  const double lon = east * kChartRadian;
  const double lat = place.lat * kChartRadian;
  const double own = fit.centre.lat * kChartRadian;
  const double toward = std::cos(lat) * std::cos(lon);
  const double divisor = 1 + std::sin(own) * std::sin(lat) + std::cos(own) * toward;
  return {std::cos(lat) * std::sin(lon) / divisor,
          (std::cos(own) * std::sin(lat) - std::sin(own) * toward) / divisor};
}

LonLat off_chart(const Placement& fit, MapPoint point) {
  if (!fit.stereographic) return {longitude_near(fit.centre.lon + point.x, 0), point.y};
  const double own = fit.centre.lat * kChartRadian;
  const double out = 1 - point.x * point.x - point.y * point.y;
  const double polar = out * std::sin(own) + 2 * point.y * std::cos(own);
  const double toward = out * std::cos(own) - 2 * point.y * std::sin(own);
  return {longitude_near(fit.centre.lon + std::atan2(2 * point.x, toward) / kChartRadian, 0),
          std::atan2(polar, std::hypot(2 * point.x, toward)) / kChartRadian};
}

double chebyshev(int order, double value) {
  return std::cos(order * std::acos(std::clamp(value, -1.0, 1.0)));
}

// Interpolates at Chebyshev's nodes. A node with no place on the grid makes every term NaN.
void fit_series(Placement& fit, const Projector& projector, int terms) {
  const auto node = [&](int i) { return std::cos(std::numbers::pi * (i + 0.5) / terms); };
  fit.terms = terms;
  fit.columns.assign(static_cast<std::size_t>(terms) * terms, 0);
  fit.rows = fit.columns;
  for (int at = 0; at < terms * terms; ++at) {
    const MapPoint unit{node(at % terms), node(at / terms)};
    const LonLat place = off_chart(fit, {std::lerp(fit.low.x, fit.high.x, (unit.x + 1) / 2),
                                         std::lerp(fit.low.y, fit.high.y, (unit.y + 1) / 2)});
    const GridPoint point = projector.to_grid(place).value_or(GridPoint{NAN, NAN});
    for (int term = 0; term < terms * terms; ++term) {
      const int across = term % terms;
      const int down = term / terms;
      const double weight = (across == 0 ? 1 : 2) * (down == 0 ? 1 : 2) *
                            chebyshev(across, unit.x) * chebyshev(down, unit.y) / (terms * terms);
      fit.columns[term] += weight * point.x;
      fit.rows[term] += weight * point.y;
    }
  }
}

double miss_at(const Placement& fit, LonLat place, GridPoint truth) {
  const MapPoint point = on_chart(fit, place);
  const MapPoint unit{2 * (point.x - fit.low.x) / (fit.high.x - fit.low.x) - 1,
                      2 * (point.y - fit.low.y) / (fit.high.y - fit.low.y) - 1};
  for (int term = 0; term < fit.terms * fit.terms; ++term) {
    const double weight = chebyshev(term % fit.terms, unit.x) * chebyshev(term / fit.terms, unit.y);
    truth.x -= weight * fit.columns[term];
    truth.y -= weight * fit.rows[term];
  }
  const double miss = std::hypot(truth.x, truth.y);
  return std::isnan(miss) ? INFINITY : miss;
}

// A lattice over the cells, with the place of each point as the projector takes it back.
std::vector<std::pair<LonLat, GridPoint>> check_points(const Projector& projector,
                                                       const Window& extent) {
  constexpr int kSide = 25;
  constexpr double kRim = 0.499;
  const auto along = [](std::int64_t first, std::int64_t end, int i) {
    return std::lerp(static_cast<double>(first) - kRim, static_cast<double>(end - 1) + kRim,
                     i / (kSide - 1.0));
  };
  std::vector<std::pair<LonLat, GridPoint>> points;
  for (int i = 0; i < kSide * kSide; ++i) {
    auto place = projector.to_lon_lat(
        {along(extent.x0, extent.x1, i % kSide), along(extent.y0, extent.y1, i / kSide)});
    if (!place) continue;
    place->lat = std::clamp(place->lat, -90.0, 90.0);
    if (const auto point = projector.to_grid(*place)) points.emplace_back(*place, *point);
  }
  return points;
}

void frame_chart(Placement& fit, std::span<const std::pair<LonLat, GridPoint>> points) {
  fit.low = fit.high = on_chart(fit, points.front().first);
  for (const auto& pair : points) {
    const MapPoint point = on_chart(fit, pair.first);
    fit.low = {std::min(fit.low.x, point.x), std::min(fit.low.y, point.y)};
    fit.high = {std::max(fit.high.x, point.x), std::max(fit.high.y, point.y)};
  }
  // An edge may bulge between two points.
  const MapPoint margin{(fit.high.x - fit.low.x) / 50, (fit.high.y - fit.low.y) / 50};
  fit.low = {std::max(fit.low.x - margin.x, -180.0), std::max(fit.low.y - margin.y, -90.0)};
  fit.high = {std::min(fit.high.x + margin.x, 180.0), std::min(fit.high.y + margin.y, 90.0)};
}

}  // namespace

Placement fit_placement(const DatasetInfo& dataset) {
  if (dataset.geometry.local()) {
    throw Error(Fault::kBadRequest,
                "a local site grid has no longitudes; fetch it by window, or use terrace-view");
  }
  const Projector projector(dataset.geometry, dataset.extent);
  const auto points = check_points(projector, dataset.extent);
  const std::optional<LonLat> centre = projector.to_lon_lat(centre_of(dataset.extent));
  Placement best{.error = INFINITY};
  for (const int terms : {2, 3, 4, 6, 8, 12, 20}) {
    for (const bool stereographic : {false, true}) {
      if (!centre || points.empty() || best.error < kCloseFit) break;
      Placement fit{bounds_in_degrees(dataset), stereographic, *centre};
      frame_chart(fit, points);
      fit_series(fit, projector, terms);
      for (const auto& [place, point] : points)
        fit.error = std::max(fit.error, miss_at(fit, place, point));
      fit.error = std::ldexp(fit.error, -dataset.finest_level);
      // More terms cost bytes and time, so they must earn their place.
      if (fit.error < best.error / 2) best = std::move(fit);
    }
  }
  if (best.error > kUsableFit) {
    throw Error(Fault::kBadRequest,
                "the dataset's CRS bends too much over its extent for a browser to place it; use "
                "its Terrarium or Cesium tiles");
  }
  return best;
}

}  // namespace terrace::inline exports
