#include <algorithm>
#include <limits>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/sketch/relief.hpp"
#include "terrace/sketch/triangle_rows.hpp"

namespace terrace::inline filling {
namespace {

bool is_ground_at(const GroundTest& is_ground, SamplePos sample) {
  return is_ground({sample.x, sample.y, sample.x + 1, sample.y + 1});
}

// Without the triangles that have a corner off the ground, and the vertices that only they use.
Mesh keep_ground(const Mesh& mesh, const GroundTest& is_ground) {
  constexpr auto kUnused = std::numeric_limits<std::uint32_t>::max();
  std::vector<bool> grounded;
  grounded.reserve(mesh.vertices.size());
  for (const MeshVertex& vertex : mesh.vertices)
    grounded.push_back(is_ground_at(is_ground, vertex.position));
  Mesh kept;
  std::vector<std::uint32_t> numbers(mesh.vertices.size(), kUnused);
  for (auto corners : mesh.triangles) {
    if (!std::ranges::all_of(corners, [&](std::uint32_t corner) { return grounded[corner]; }))
      continue;
    for (std::uint32_t& corner : corners) {
      if (numbers[corner] == kUnused) {
        numbers[corner] = static_cast<std::uint32_t>(kept.vertices.size());
        kept.vertices.push_back(mesh.vertices[corner]);
      }
      corner = numbers[corner];
    }
    kept.triangles.push_back(corners);
  }
  return kept;
}

}  // namespace

// Triangles clear of voids are kept as closed curves. Under the others every sample becomes a
// vertex, since their sides pass between samples and cannot be cut elsewhere on the surface.
Mesh cut_to_ground(const Mesh& surface, const GroundTest& is_ground) {
  std::vector<Curve> pieces;
  std::size_t samples = 0;
  for (const auto& corners : surface.triangles) {
    const TriangleRows triangle(surface, corners);
    if (is_ground(triangle.bounds())) {
      Curve& outline = pieces.emplace_back(Curve{CurveKind::kBorder});
      for (int i = 0; i <= 3; ++i) outline.vertices.push_back(surface.vertices[corners[i % 3]]);
      continue;
    }
    triangle.visit(triangle.bounds(), 0, [&](std::int64_t y, std::int64_t x0, std::int64_t x1) {
      samples += x1 - x0;
      if (samples > limits::kMaxSketchCutSamples) {
        throw Error(Fault::kTooLarge,
                    "the sketch's mesh has too many samples near voids; ask for a smaller region, "
                    "or use --via mesh");
      }
      for (SamplePos sample{x0, y}; sample.x < x1; ++sample.x) {
        // Void samples are needed only along the shore, to keep triangles from spanning it.
        const auto near_ground = [&](Offset way) {
          return is_ground_at(is_ground, {sample.x + way.x, y + way.y});
        };
        if (near_ground({}) || std::ranges::any_of(kEightNeighbours, near_ground)) {
          pieces.push_back({CurveKind::kSpot, {{sample, {triangle.metres_at(sample)}}}});
        }
      }
    });
  }
  return samples == 0 ? surface : keep_ground(fill_surface(pieces), is_ground);
}

}  // namespace terrace::inline filling
