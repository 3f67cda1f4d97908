#include <bit>

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline writers {

void write_ply(OutputStream& out, const Mesh& mesh, const GridGeometry& grid) {
  constexpr std::size_t kLongestComment = 900;  // readers hold a header line in 1 kB
  out.text(std::endian::native == std::endian::little ? "ply\nformat binary_little_endian 1.0\n"
                                                      : "ply\nformat binary_big_endian 1.0\n");
  if (grid.crs.size() <= kLongestComment) out.text("comment crs " + printable(grid.crs) + "\n");
  out.text("element vertex " + std::to_string(mesh.vertices.size()) +
           "\nproperty double x\nproperty double y\nproperty double z\nelement face " +
           std::to_string(mesh.triangles.size()) +
           "\nproperty list uchar int vertex_indices\nend_header\n");
  for (const MeshVertex& vertex : mesh.vertices) {
    const MapPoint place = map_point_of(vertex, grid);
    out.binary(std::array{place.x, place.y, vertex.height.value});
  }
  for (const auto& triangle : mesh.triangles) {
    out.text("\3");
    out.binary(facing_up(triangle, grid));
  }
}

}  // namespace terrace::inline writers
