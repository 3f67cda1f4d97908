#include "curve_overlay.hpp"

#include <utility>

#include "terrace/sdk/client.hpp"
#include "terrace/terrain/sketched_region.hpp"

namespace terrace::inline viewer {
namespace {

glm::vec3 ink_of(CurveKind kind) {
  if (kind == CurveKind::kRavine) return {0.05, 0.35, 0.95};
  if (kind == CurveKind::kRidge) return {0.75, 0.15, 0.05};
  if (kind == CurveKind::kLevel) return {0.1, 0.4, 0.2};
  return glm::vec3(kind == CurveKind::kSummit ? 0 : 1);
}

}  // namespace

bool CurveOverlay::follow(std::uint64_t revision) {
  if (!waiting() && revision_ != revision) {
    revision_ = revision;
    arriving_ = std::async(std::launch::async, [this] {
      Client client(options_.url, options_.client);
      return sketch_of(
                 client.fetch({WholeDataset{}, AutoQuality{}, Via::kSketch}, {stop_.get_token()}))
          .features();
    });
  }
  if (!waiting() || arriving_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
    return false;
  curves_ = arriving_.get();
  std::erase_if(curves_, [](const Curve& curve) { return curve.kind == CurveKind::kSpot; });
  draped_on_ = nullptr;
  return true;
}

void CurveOverlay::drape(const SceneGround& ground) {
  constexpr int kPiecesPerChord = 8;
  strokes_.clear();
  for (const Curve& curve : curves_) {
    const auto at = [&](std::size_t i) {
      const SamplePos sample = curve.vertices[i].position;
      return GridPoint{static_cast<double>(sample.x), static_cast<double>(sample.y)};
    };
    const Stroke pen{.ink = ink_of(curve.kind), .half_width = is_point(curve.kind) ? 3.5 : 1};
    if (is_point(curve.kind)) drape_chord(ground, at(0), at(0), 1, pen, strokes_);
    for (std::size_t i = 1; i < curve.vertices.size(); ++i)
      drape_chord(ground, at(i - 1), at(i), kPiecesPerChord, pen, strokes_);
  }
}

void CurveOverlay::draw(const Camera& camera, const std::shared_ptr<const SceneGround>& ground,
                        const StrokeRenderer& strokes) {
  if (!ground) return;
  if (std::exchange(draped_on_, ground) != ground) drape(*ground);
  strokes.draw(camera, strokes_);
}

}  // namespace terrace::inline viewer
