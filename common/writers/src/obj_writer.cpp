#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline writers {

void write_obj(OutputStream& out, const Mesh& mesh, const GridGeometry& grid) {
  out.text("# z is in metres, x and y in " + printable(grid.crs) + "\n");
  for (const MeshVertex& vertex : mesh.vertices) {
    const MapPoint place = map_point_of(vertex, grid);
    out.text("v ");
    out.number(place.x, ' ');
    out.number(place.y, ' ');
    out.number(vertex.height.value, '\n');
  }
  for (const auto& triangle : mesh.triangles) {
    const auto [a, b, c] = facing_up(triangle, grid);
    out.text("f ");
    out.integer(std::int64_t{a} + 1, ' ');
    out.integer(std::int64_t{b} + 1, ' ');
    out.integer(std::int64_t{c} + 1, '\n');
  }
}

}  // namespace terrace::inline writers
