#include "web_map_extent.hpp"

#include <cmath>
#include <glm/trigonometric.hpp>

#include "terrace/core/error.hpp"
#include "terrace/geodesy/place_resolution.hpp"

namespace terrace::inline exports {

WebMapExtent::WebMapExtent(const DatasetInfo& dataset)
    : extent_(dataset.extent), projector_(dataset.geometry, dataset.extent) {
  set_bounds(bounds_in_degrees(dataset));
}

void WebMapExtent::set_bounds(DegreeBox box) {
  bounds_ = box;
  boxes_ = {box};
  if (box.west <= box.east) return;
  boxes_ = {{box.west, box.south, 180, box.north}, {-180, box.south, box.east, box.north}};
  bounds_.east += 360;
}

WebMapExtent WebMapExtent::widened(double samples) const {
  constexpr double kMostDegrees = 20;
  const double up =
      std::min(kMostDegrees, 1.5 * samples / samples_per_degree(WebProjection::kDegrees));
  DegreeBox box{-180, std::max(bounds_.south - up, -90.0), 180, std::min(bounds_.north + up, 90.0)};
  const double across =
      std::min(kMostDegrees, up / std::cos(glm::radians(std::max(-box.south, box.north))));
  if (bounds_.east - bounds_.west + 2 * across < 360) {
    box.west = longitude_near(bounds_.west - across, 0);
    box.east = longitude_near(bounds_.east + across, 0);
  }
  WebMapExtent wider = *this;
  wider.set_bounds(box);
  return wider;
}

DegreeBox WebMapExtent::envelope() const {
  return boxes_.size() == 1 ? bounds_ : DegreeBox{-180, bounds_.south, 180, bounds_.north};
}

std::vector<DegreeBox> WebMapExtent::parts_of(const DegreeBox& box) const {
  std::vector<DegreeBox> parts;
  for (const DegreeBox& own : boxes_) {
    const DegreeBox part{std::max(box.west, own.west), std::max(box.south, own.south),
                         std::min(box.east, own.east), std::min(box.north, own.north)};
    if (part.west <= part.east && part.south <= part.north) parts.push_back(part);
  }
  return parts;
}

bool WebMapExtent::meets(const DegreeBox& box) const {
  return std::ranges::any_of(boxes_, [&](const DegreeBox& own) {
    return box.west <= own.east && own.west <= box.east && box.south <= own.north &&
           own.south <= box.north;
  });
}

LonLat WebMapExtent::clamped(LonLat point) const {
  const double middle = (bounds_.west + bounds_.east) / 2;
  if (std::abs(point.lat) >= 90) point.lon = middle;
  if (point.lon == 180) point.lon = -180;
  return {std::clamp(longitude_near(point.lon, middle), bounds_.west, bounds_.east),
          std::clamp(point.lat, bounds_.south, bounds_.north)};
}

GridPoint WebMapExtent::locate(LonLat point) const {
  return projector_.to_grid(clamped(point)).value_or(centre_of(extent_));
}

double WebMapExtent::samples_per_degree(WebProjection projection) const {
  constexpr int kProbes = 4;
  constexpr double kStep = 1e-5;
  std::vector<double> found;
  for (int i = 0; i < kProbes * kProbes; ++i) {
    const auto across = [](std::int64_t first, std::int64_t count, int probe) {
      return static_cast<double>(first) - 0.5 +
             static_cast<double>(count) * (probe + 0.5) / kProbes;
    };
    const auto place =
        projector_.to_lon_lat(GridPoint{across(extent_.x0, extent_.width(), i % kProbes),
                                        across(extent_.y0, extent_.height(), i / kProbes)});
    if (!place) continue;
    const double squeeze =
        projection == WebProjection::kMercator ? std::cos(glm::radians(place->lat)) : 1;
    const auto here = projector_.to_grid(*place);
    const auto east = projector_.to_grid({place->lon + kStep, place->lat});
    const auto north = projector_.to_grid({place->lon, place->lat + kStep * squeeze});
    if (!here || !east || !north) continue;
    found.push_back(std::max(std::hypot(east->x - here->x, east->y - here->y),
                             std::hypot(north->x - here->x, north->y - here->y)) /
                    kStep);
  }
  if (found.empty()) {
    throw Error(Fault::kBadRequest,
                "the dataset lies nowhere on Earth; import it with the right --crs");
  }
  std::ranges::sort(found);
  return found[found.size() / 2];
}

int zoom_resolving(double samples) {
  // A source that is itself a web map should not gain a zoom by rounding.
  return static_cast<int>(
      std::clamp<double>(std::ceil(std::log2(samples) - 0.01), 0, kDeepestZoom));
}

void refuse_tile(const std::string& listing) {
  throw Error(Fault::kNotFound,
              "there is no such tile; " + listing + " has the dataset's bounds and zooms");
}

}  // namespace terrace::inline exports
