#include "wrapped_mesh.hpp"

#include <algorithm>
#include <optional>

namespace terrace {
namespace {

struct ColumnEdge {
  std::int64_t top = 0;
  std::int64_t bottom = 0;
  std::uint32_t top_vertex = 0;
  std::uint32_t bottom_vertex = 0;
};

std::vector<ColumnEdge> edges_on_column(const Mesh& mesh, std::int64_t x) {
  std::vector<ColumnEdge> edges;
  for (const auto& triangle : mesh.triangles) {
    for (std::size_t i = 0; i < 3; ++i) {
      const std::uint32_t a = triangle[i];
      const std::uint32_t b = triangle[(i + 1) % 3];
      const SamplePos p = mesh.vertices[a].position;
      const SamplePos q = mesh.vertices[b].position;
      if (p.x != x || q.x != x) continue;
      edges.push_back(p.y < q.y ? ColumnEdge{p.y, q.y, a, b} : ColumnEdge{q.y, p.y, b, a});
    }
  }
  std::ranges::sort(edges, {}, &ColumnEdge::top);
  return edges;
}

}  // namespace

void join_wrapped_part(Mesh& mesh, const Mesh& wrapped, const Region& region, std::int64_t shift) {
  const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
  for (const auto& [position, height] : wrapped.vertices)
    mesh.vertices.push_back({{position.x + shift, position.y}, height});
  for (const auto& [a, b, c] : wrapped.triangles)
    mesh.triangles.push_back({first + a, first + b, first + c});
  const std::vector<ColumnEdge> left = edges_on_column(mesh, region.window.x1 - 1);
  const std::vector<ColumnEdge> right = edges_on_column(mesh, region.wrapped.x0 + shift);
  // A zip down both columns. An edge that faces a void all along gets no triangle.
  auto l = left.begin();
  auto r = right.begin();
  const auto apex_for = [](const ColumnEdge& edge, auto other,
                           const std::vector<ColumnEdge>& others) -> std::optional<std::uint32_t> {
    if (other != others.end() && other->top < edge.bottom) return other->top_vertex;
    if (other != others.begin() && (other - 1)->bottom > edge.top)
      return (other - 1)->bottom_vertex;
    return std::nullopt;
  };
  while (l != left.end() || r != right.end()) {
    if (r == right.end() || (l != left.end() && l->bottom <= r->bottom)) {
      if (const auto apex = apex_for(*l, r, right))
        mesh.triangles.push_back({l->top_vertex, l->bottom_vertex, *apex});
      ++l;
    } else {
      if (const auto apex = apex_for(*r, l, left))
        mesh.triangles.push_back({r->bottom_vertex, r->top_vertex, *apex});
      ++r;
    }
  }
}

}  // namespace terrace
