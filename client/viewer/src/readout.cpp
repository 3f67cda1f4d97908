#include "readout.hpp"

#include <algorithm>
#include <glm/trigonometric.hpp>
#include <iomanip>
#include <sstream>

#include "terrace/analysis/local_frame.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/places/coordinates.hpp"

namespace terrace::inline viewer {

std::string fixed(double value, int digits) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(digits) << value;
  return text.str();
}

Geography::Geography(World world, const DatasetInfo& dataset)
    : world_(std::move(world)),
      geometry_(dataset.geometry),
      extent_(dataset.extent),
      lowest_(to_metres(dataset.lowest).value),
      highest_(to_metres(dataset.highest).value) {}

std::vector<GridPoint> Geography::on_grid(const std::vector<LonLat>& places) const {
  std::vector<GridPoint> points;
  for (const auto& point : projector().to_grid(places)) {
    if (!point) {
      throw Error(Fault::kBadRequest,
                  "the dataset's CRS does not reach that place; give one nearer, longitude first");
    }
    points.push_back(*point);
  }
  return points;
}

double Geography::north_at(LonLat place) const {
  if (world_.curved()) return 0;
  constexpr double kStep = 1e-5;
  const double south = std::min(place.lat, 90 - kStep);
  const auto ends = on_grid({{place.lon, south}, {place.lon, south + kStep}});
  const glm::dvec3 north = world_.place({ends[1]}) - world_.place({ends[0]});
  return std::atan2(north.x, north.y);
}

void Geography::place(Navigator& navigator, const GivenCamera& camera, double exaggeration) const {
  // Only the part of its height that lies within the terrain's is exaggerated.
  const double height = camera.height.value;
  const double altitude = height + (exaggeration - 1) * std::clamp(height, lowest_, highest_);
  navigator.place(
      {on_grid({camera.place})[0], altitude},
      {glm::radians(camera.heading) + north_at(camera.place), glm::radians(camera.pitch)});
}

std::string Geography::camera_text(const Navigator& navigator, double exaggeration) const {
  const Spot eye = world_.locate(navigator.camera().eye);
  const double height = eye.altitude - (exaggeration - 1) * std::clamp(eye.altitude / exaggeration,
                                                                       lowest_, highest_);
  try {
    if (const auto place = projector().to_lon_lat(eye.at)) {
      const double heading = glm::degrees(navigator.bearing().heading - north_at(*place));
      return "--camera " + fixed(place->lon, 6) + "," + fixed(place->lat, 6) + "," +
             fixed(height, 1) + "," + fixed(std::remainder(heading, 360), 1) + "," +
             fixed(glm::degrees(navigator.bearing().pitch), 1);
    }
    return "the camera is beyond the dataset's CRS";
  } catch (const Error& error) {
    return error.what();
  }
}

std::string Geography::point_text(const GroundPoint& point) const {
  const std::string height = point.valid
                                 ? fixed(point.height.value, point.error.value < 1 ? 2 : 0) +
                                       " m ± " + decimal(point.error.value)
                                 : "void";
  const std::optional<LonLat> place = lon_lat_at(point.at);
  const MapPoint map = geometry_.to_map(point.at);
  if (!place) return fixed(map.x, 2) + ", " + fixed(map.y, 2) + "   " + height;
  return degrees_text(*place) + "   " + mgrs_text(*place) + "   " + height;
}

std::optional<LonLat> Geography::lon_lat_at(GridPoint point) const {
  return lon_lat_of(geometry_, geometry_.to_map(point));
}

double Geography::north_at(glm::dvec3 position) const {
  const std::optional<LonLat> place = lon_lat_at(world_.locate(position).at);
  return place ? north_at(*place) : 0;
}

std::string Geography::measure_text(const GroundPoint& from, const GroundPoint& to) const {
  const MapPoint way =
      LocalFrame({.geometry = geometry_, .extent = extent_}, geometry_.to_map(from.at))
          .to_metres(geometry_.to_map(to.at));
  std::string text = length_text(std::hypot(way.x, way.y)) + " on " +
                     fixed(std::fmod(glm::degrees(std::atan2(way.x, way.y)) + 360, 360), 1) + "°";
  if (!from.valid || !to.valid) return text;
  const double climb = to.height.value - from.height.value;
  return text + ", " + length_text(std::abs(climb)) + " ± " +
         bound_text(from.error.value + to.error.value) + (climb < 0 ? " down" : " up");
}

std::vector<std::string> status_lines(const Status& status) {
  const SceneFigures& figures = status.moment.figures;
  std::vector<std::string> lines{status.dataset + ", revision " + std::to_string(status.revision),
                                 "link       " + status.link,
                                 "received   " + bytes_text(status.moment.bytes),
                                 "error      " +
                                     fixed(std::ceil(figures.error_pixels * 10) / 10, 1) + " px" +
                                     (figures.coarsening > 1 ? ", held up by --memory" : ""),
                                 "triangles  " + std::to_string(status.moment.triangles),
                                 "memory     " + bytes_text(figures.memory_bytes)};
  if (status.frame_seconds > 0)
    lines.push_back("frames     " + fixed(1 / status.frame_seconds, 0) + "/s");
  if (std::abs(status.exaggeration - 1) > 1e-6) {
    lines.push_back("heights    × " + fixed(status.exaggeration, 2));
  }
  if (status.contour_interval > 0)
    lines.push_back("contours   " + decimal(status.contour_interval) + " m");
  lines.emplace_back("H for help");
  return lines;
}

}  // namespace terrace::inline viewer
