#include "terrace/testing/mesh_check.hpp"

#include <cmath>
#include <numeric>
#include <set>

namespace terrace::testing {
namespace {

std::int64_t twice_area(SamplePos a, SamplePos b, SamplePos c) {
  return (b.y - a.y) * (c.x - a.x) - (b.x - a.x) * (c.y - a.y);
}

int count_cracks(const Mesh& mesh) {
  std::set<SamplePos> places;
  std::set<std::pair<std::uint32_t, std::uint32_t>> edges;
  int cracks = 0;
  for (const MeshVertex& vertex : mesh.vertices)
    cracks += places.insert(vertex.position).second ? 0 : 1;
  for (const auto& triangle : mesh.triangles) {
    for (int i = 0; i < 3; ++i)
      cracks += edges.emplace(triangle[i], triangle[(i + 1) % 3]).second ? 0 : 1;
  }
  for (const auto& [from, to] : edges) {
    if (edges.contains({to, from})) continue;
    const SamplePos a = mesh.vertices[from].position;
    const SamplePos b = mesh.vertices[to].position;
    const std::int64_t steps = std::gcd(b.x - a.x, b.y - a.y);
    for (std::int64_t i = 1; i < steps; ++i) {
      cracks +=
          places.contains({a.x + (b.x - a.x) / steps * i, a.y + (b.y - a.y) / steps * i}) ? 1 : 0;
    }
  }
  return cracks;
}

}  // namespace

MeshFacts check_mesh(const Mesh& mesh, const std::function<double(SamplePos)>& truth) {
  MeshFacts facts{.cracks = count_cracks(mesh)};
  for (const auto& triangle : mesh.triangles) {
    const auto [a, a_height] = mesh.vertices[triangle[0]];
    const auto [b, b_height] = mesh.vertices[triangle[1]];
    const auto [c, c_height] = mesh.vertices[triangle[2]];
    const std::int64_t area = twice_area(a, b, c);
    facts.half_cells += area;
    for (auto y = std::min({a.y, b.y, c.y}); y <= std::max({a.y, b.y, c.y}); ++y) {
      for (auto x = std::min({a.x, b.x, c.x}); x <= std::max({a.x, b.x, c.x}); ++x) {
        const auto share = [&](SamplePos from, SamplePos to) {
          return static_cast<double>(twice_area({x, y}, from, to)) / static_cast<double>(area);
        };
        if (share(b, c) < 0 || share(c, a) < 0 || share(a, b) < 0) continue;
        const double error = std::abs(share(b, c) * a_height.value + share(c, a) * b_height.value +
                                      share(a, b) * c_height.value - truth({x, y}));
        facts.error = std::isnan(error) ? INFINITY : std::max(facts.error, error);
      }
    }
  }
  return facts;
}

}  // namespace terrace::testing
