#include "terrace/core/error.hpp"
#include "terrace/fill/surface_fill.hpp"

#ifdef TERRACE_CGAL

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <algorithm>
#include <numeric>

namespace terrace::inline filling {
namespace {

// Ties between points on one circle are broken by position, so the triangles do not depend on the
// order of insertion, and every client gets the ones that the server measured.
using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Triangulation = CGAL::Constrained_Delaunay_triangulation_2<
    Kernel,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<std::uint32_t, Kernel>,
        CGAL::Constrained_triangulation_face_base_2<Kernel>>,
    CGAL::No_constraint_intersection_requiring_constructions_tag>;

// The place along a Z-order curve, on which each point is quick to find from the one before.
std::uint64_t z_order(SamplePos position) {
  const auto spread = [](std::int64_t coordinate) {
    std::uint64_t bits = static_cast<std::uint32_t>(coordinate) ^ 1U << 31;
    bits = (bits | bits << 16) & 0x0000ffff0000ffff;
    bits = (bits | bits << 8) & 0x00ff00ff00ff00ff;
    bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0f;
    bits = (bits | bits << 2) & 0x3333333333333333;
    return (bits | bits << 1) & 0x5555555555555555;
  };
  return spread(position.y) << 1 | spread(position.x);
}

}  // namespace

bool can_fill_surfaces() {
  return true;
}

Mesh fill_surface(std::span<const Curve> curves) {
  std::vector<MeshVertex> listed;
  for (const Curve& curve : curves)
    listed.insert(listed.end(), curve.vertices.begin(), curve.vertices.end());
  std::vector<std::pair<std::uint64_t, std::uint32_t>> order(listed.size());
  for (std::uint32_t i = 0; i < listed.size(); ++i) order[i] = {z_order(listed[i].position), i};
  std::ranges::sort(order);

  Mesh mesh;
  Triangulation triangulation;
  std::vector<Triangulation::Vertex_handle> handles(listed.size());
  Triangulation::Vertex_handle latest;
  for (const auto& [place, index] : order) {
    const MeshVertex& vertex = listed[index];
    if (mesh.vertices.empty() || mesh.vertices.back().position != vertex.position) {
      latest = triangulation.insert(
          {static_cast<double>(vertex.position.x), static_cast<double>(vertex.position.y)},
          mesh.vertices.empty() ? Triangulation::Face_handle() : latest->face());
      latest->info() = static_cast<std::uint32_t>(mesh.vertices.size());
      mesh.vertices.emplace_back();
    }
    mesh.vertices.back() = vertex;
    handles[index] = latest;
  }

  std::size_t first = 0;
  for (const Curve& curve : curves) {
    for (std::size_t i = first + 1; i < first + curve.vertices.size(); ++i) {
      if (handles[i - 1] == handles[i]) continue;
      try {
        triangulation.insert_constraint(handles[i - 1], handles[i]);
      } catch (const Triangulation::Intersection_of_constraints_exception&) {
        // CGAL throws while it looks along the piece that crosses, before it changes any triangle.
        continue;
      }
    }
    first += curve.vertices.size();
  }

  mesh.triangles.reserve(triangulation.number_of_faces());
  for (const Triangulation::Face_handle face : triangulation.finite_face_handles()) {
    mesh.triangles.push_back(
        {face->vertex(0)->info(), face->vertex(2)->info(), face->vertex(1)->info()});
  }
  return mesh;
}

}  // namespace terrace::inline filling

#else

namespace terrace::inline filling {

bool can_fill_surfaces() {
  return false;
}

Mesh fill_surface(std::span<const Curve> /*curves*/) {
  throw Error(Fault::kUnsupported,
              "this build cannot fill a surface from a sketch; use --via grid or --via mesh, or "
              "build with -DTERRACE_CGAL=ON");
}

}  // namespace terrace::inline filling

#endif
