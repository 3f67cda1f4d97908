#include "terrace/terrain/sketched_region.hpp"

#include "sketch_streams.hpp"
#include "terrace/core/error.hpp"
#include "terrace/sketch/sketch_stream.hpp"
#include "terrain_state.hpp"

namespace terrace {
namespace {

// Only the server can measure a prefix that ends between stops, and it does so for the whole one.
std::optional<SketchStop> usable_sketch(const Delivery& delivery, std::size_t stream) {
  const ByteView bytes = delivery.bytes(stream);
  if (delivery.complete(stream))
    return SketchStop{bytes.size(), delivery.plan.streams[stream].error};
  const std::vector<SketchStop> stops = list_sketch_stops(bytes);
  if (stops.empty()) return std::nullopt;
  return *std::ranges::min_element(stops.rbegin(), stops.rend(), {}, &SketchStop::error);
}

GroundTest ground_test(const Region& region, std::int64_t wrap, VoidMap voids) {
  return [region, wrap, voids = std::move(voids)](const Window& window) {
    if (!region.frame().contains(window)) return false;
    const auto is_ground = [&](const Window& part) {
      return part.empty() ||
             (region.overlap(part) == Overlap::kAll && voids.cover_of(part) == Cover::kValid);
    };
    return is_ground(window.clipped(region.window)) &&
           is_ground(window.shifted(-wrap, 0).clipped(region.wrapped));
  };
}

}  // namespace

std::optional<Ticks> sketch_error_of(const Delivery& delivery) {
  Ticks worst = 0;
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    if (delivery.plan.streams[i].target.id.kind != StreamKind::kSketch) continue;
    const std::optional<SketchStop> stop = usable_sketch(delivery, i);
    if (!stop) return std::nullopt;
    worst = std::max(worst, stop->error);
  }
  return worst;
}

std::vector<Curve> SketchedRegion::features() const {
  std::vector<Curve> shown = clip_curves(curves, is_ground);
  std::erase_if(shown, [](const Curve& curve) { return curve.kind == CurveKind::kBorder; });
  return shown;
}

SketchedRegion sketch_of(const Terrain& terrain) {
  const Delivery& delivery = terrain.state().answers.front().delivery();
  if (delivery.plan.via != Via::kSketch) {
    throw Error(Fault::kBadRequest, "this stream has no curves; fetch the sketch stream for them");
  }
  const Region& region = terrain.region();
  const std::int64_t wrap = terrain.state().wrap();
  SketchedRegion sketched;
  VoidMap voids;
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    const StreamId id = delivery.id(i);
    if (id.kind == StreamKind::kMask) voids.add(id.tile, VoidMask::decode(delivery.bytes(i)));
    const auto stop = id.kind == StreamKind::kSketch ? usable_sketch(delivery, i) : std::nullopt;
    if (!stop) continue;
    const std::int64_t shift = id == sketch_id(region, region.window) ? 0 : wrap;
    for (Curve& curve : decode_sketch(delivery.bytes(i).first(stop->length)).curves) {
      for (MeshVertex& vertex : curve.vertices) vertex.position.x += shift;
      sketched.curves.push_back(std::move(curve));
    }
  }
  sketched.is_ground = ground_test(region, wrap, std::move(voids));
  return sketched;
}

}  // namespace terrace
