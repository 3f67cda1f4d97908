#include "terrace/sketch/curve_clipping.hpp"

#include <cmath>

namespace terrace {
namespace {

Window box_around(SamplePos a, SamplePos b) {
  return Window{a.x, a.y, a.x + 1, a.y + 1}.joined({b.x, b.y, b.x + 1, b.y + 1});
}

// The sample nearest to a chord, after `step` of its `steps`.
MeshVertex along_chord(const MeshVertex& a, const MeshVertex& b, std::int64_t step,
                       std::int64_t steps) {
  if (step == steps) return b;
  const double share = static_cast<double>(step) / static_cast<double>(steps);
  return {{a.position.x + std::llround(share * static_cast<double>(b.position.x - a.position.x)),
           a.position.y + std::llround(share * static_cast<double>(b.position.y - a.position.y))},
          {a.height.value + share * (b.height.value - a.height.value)}};
}

}  // namespace

std::vector<Curve> clip_curves(std::span<const Curve> curves, const GroundTest& is_ground) {
  // Keeps the work small on the longest chords, which are then cut a little short of a void.
  constexpr std::int64_t kMostSteps = 1024;
  std::vector<Curve> parts;
  for (const Curve& curve : curves) {
    const MeshVertex& first = curve.vertices[0];
    if (is_point(curve.kind) && is_ground(box_around(first.position, first.position)))
      parts.push_back(curve);
    bool drawing = false;
    for (std::size_t i = 1; i < curve.vertices.size(); ++i) {
      const MeshVertex& a = curve.vertices[i - 1];
      const MeshVertex& b = curve.vertices[i];
      const Window box = box_around(a.position, b.position);
      if (box.area() == 1) continue;
      const std::int64_t steps =
          is_ground(box) ? 1 : std::min(std::max(box.width(), box.height()) - 1, kMostSteps);
      for (std::int64_t step = 0; step < steps; ++step) {
        const MeshVertex from = along_chord(a, b, step, steps);
        const MeshVertex to = along_chord(a, b, step + 1, steps);
        if (!is_ground(box_around(from.position, to.position))) {
          drawing = false;
        } else if (!drawing) {
          parts.push_back({curve.kind, {from, to}});
          drawing = true;
        } else if (step == 0) {
          parts.back().vertices.push_back(to);
        } else {
          parts.back().vertices.back() = to;
        }
      }
    }
  }
  return parts;
}

}  // namespace terrace
