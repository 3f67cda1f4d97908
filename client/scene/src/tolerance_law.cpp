#include "tolerance_law.hpp"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

namespace terrace::inline scene {
namespace {

// Ground out of view stays rough, but good enough to turn towards.
constexpr double kUnseenCoarsening = 6;
constexpr double kHiddenCoarsening = 16;
// Seen whole, the Earth is smooth to within a pixel, but its coasts are not. This is the share of a
// dataset's relief that each pixel of error allows when it fills kWholeViewPixels.
constexpr double kShadingShare = 0.006;
constexpr double kWholeViewPixels = 1000;
// Slopes turn towards the eye even where the ground as a whole is seen edge on.
constexpr double kLeastFacing = 0.1;
// Gerstner's section 6.2: this power of the zoom keeps a map's triangle count about level.
constexpr double kZoomLaw = -1.25;

}  // namespace

ToleranceLaw::ToleranceLaw(const LodContext& lod)
    : lod_(lod), eye_altitude_(lod.world.locate(lod.frustum.camera.eye).altitude) {}

double ToleranceLaw::altitude_of(Ticks height) const {
  return to_metres(height).value * lod_.constants.exaggeration;
}

OrientedBox ToleranceLaw::box_of(FineBox square, double lowest, double highest) const {
  const World& world = lod_.world;
  const FineBox& clip = lod_.constants.clip;
  const glm::dvec2 first{to_samples(std::max(square.first.x, clip.first.x)),
                         to_samples(std::max(square.first.y, clip.first.y))};
  const glm::dvec2 size = glm::dvec2{to_samples(std::min(square.last.x, clip.last.x)),
                                     to_samples(std::min(square.last.y, clip.last.y))} -
                          first;
  const auto place = [&](double x, double y, double altitude) {
    return world.place({{first.x + x * size.x, first.y + y * size.y}, altitude});
  };
  const glm::dvec3 middle = place(0.5, 0.5, lowest);
  const glm::dmat3 axes = world.axes_at(middle);
  glm::dvec3 least{};
  glm::dvec3 most{};
  for (const double x : {0.0, 0.5, 1.0}) {
    for (const double y : {0.0, 0.5, 1.0}) {
      for (const double altitude : {lowest, highest}) {
        const glm::dvec3 local = (place(x, y, altitude) - middle) * axes;
        least = glm::min(least, local);
        most = glm::max(most, local);
      }
    }
  }
  return {middle + axes * (least + most) / 2.0, axes,
          (most - least) / 2.0 + world.bend(std::max(size.x, size.y) / 2, 0)};
}

Sighting ToleranceLaw::sight_of(const FineBox& square, const TileFacts& facts) const {
  const Frustum& frustum = lod_.frustum;
  const Camera& camera = frustum.camera;
  const DatasetInfo& dataset = lod_.dataset;
  const bool globe = lod_.world.globe();
  const OrientedBox box = box_of(square, altitude_of(facts.lowest), altitude_of(facts.highest));
  // The sea floor shows as the colour of the sea above it.
  const double top = std::max(altitude_of(facts.highest), 0.0);
  const OrientedBox wet =
      globe && facts.highest < 0 ? box_of(square, altitude_of(facts.lowest), top) : box;
  const bool hidden =
      globe && frustum.past_horizon(wet, eye_altitude_, altitude_of(dataset.lowest), top);
  Sighting sight{.seen = !hidden && frustum.meets(wet)};

  double scale = frustum.metres_per_pixel(wet);
  double coarsening = sight.seen ? 1 : hidden ? kHiddenCoarsening : kUnseenCoarsening;
  if (camera.is_map() && !sight.seen) {
    const glm::dvec3 under = camera.eye + camera.forward * eye_altitude_;
    coarsening *= 1 + wet.distance_to(under) / (scale * camera.focal_length());
  }
  scale *= coarsening;
  sight.likely_metres_per_pixel =
      scale > 0 ? scale : std::max(lod_.clearance / 4, 0.1) / camera.focal_length();

  const double whole_scale = lod_.world.span() / kWholeViewPixels;
  const double whole_shading =
      lod_.pixel_error * kShadingShare * to_metres(dataset.highest - dataset.lowest).value;
  const double zoom = whole_scale / sight.likely_metres_per_pixel;
  sight.tolerance = lod_.pixel_error * scale;
  const glm::dvec3 ray = camera.is_map() ? camera.forward : glm::normalize(wet.centre - camera.eye);
  sight.foreshortening = std::sqrt(std::clamp(-glm::dot(ray, wet.axes[2]), kLeastFacing, 1.0));
  sight.shading = whole_shading * std::sqrt(coarsening / (zoom * sight.foreshortening));
  if (camera.is_map() && zoom > 1) {
    sight.tolerance = lod_.pixel_error * whole_scale * std::pow(zoom, kZoomLaw);
    sight.shading = whole_shading * std::pow(zoom, kZoomLaw);
  }
  return sight;
}

}  // namespace terrace::inline scene
