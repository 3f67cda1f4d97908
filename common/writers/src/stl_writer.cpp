#include <cmath>

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline writers {

// Its numbers have 32 bits, so they count from the mesh's middle, which the header names.
void write_stl(OutputStream& out, const Mesh& mesh, const GridGeometry& grid) {
  constexpr std::size_t kHeaderBytes = 80;
  const MapPoint middle = middle_of(mesh, grid);
  const GridGeometry ground = in_metres_from(middle, grid);
  std::string header =
      "Metres east, north and up from " + decimal(middle.x) + " " + decimal(middle.y);
  header.resize(kHeaderBytes, ' ');
  out.text(header);
  out.binary(static_cast<std::uint32_t>(mesh.triangles.size()));
  for (const auto& triangle : mesh.triangles) {
    std::array<std::array<float, 3>, 3> corners{};
    std::ranges::transform(facing_up(triangle, ground), corners.begin(), [&](std::uint32_t vertex) {
      const MapPoint place = map_point_of(mesh.vertices[vertex], ground);
      return std::array{static_cast<float>(place.x), static_cast<float>(place.y),
                        static_cast<float>(mesh.vertices[vertex].height.value)};
    });
    const auto edge = [&](int corner, int axis) {
      return corners[corner][axis % 3] - corners[0][axis % 3];
    };
    std::array<float, 3> normal{};
    for (int axis = 0; axis < 3; ++axis)
      normal[axis] = edge(1, axis + 1) * edge(2, axis + 2) - edge(1, axis + 2) * edge(2, axis + 1);
    const float length = std::hypot(normal[0], normal[1], normal[2]);
    for (float& part : normal) part = length > 0 ? part / length : 0;
    out.binary(normal);
    out.binary(corners);
    out.binary(std::uint16_t{0});
  }
}

}  // namespace terrace::inline writers
