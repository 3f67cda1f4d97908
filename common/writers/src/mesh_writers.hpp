#pragma once

#include "destination.hpp"
#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/mesh.hpp"

namespace terrace::inline writers {

inline MapPoint map_point_of(const MeshVertex& vertex, const GridGeometry& grid) {
  return grid.to_map(
      {static_cast<double>(vertex.position.x), static_cast<double>(vertex.position.y)});
}

// A triangle's corners, anticlockwise on the map even if the grid is mirrored.
inline std::array<std::uint32_t, 3> facing_up(std::array<std::uint32_t, 3> corners,
                                              const GridGeometry& grid) {
  if (grid.column.x * grid.row.y > grid.column.y * grid.row.x) std::swap(corners[1], corners[2]);
  return corners;
}

MapPoint middle_of(const Mesh& mesh, const GridGeometry& grid);
// The grid in metres east and north of a place.
GridGeometry in_metres_from(MapPoint middle, const GridGeometry& grid);

void write_stl(OutputStream& out, const Mesh& mesh, const GridGeometry& grid);
void write_obj(OutputStream& out, const Mesh& mesh, const GridGeometry& grid);
void write_ply(OutputStream& out, const Mesh& mesh, const GridGeometry& grid);
void write_glb(OutputStream& out, const Mesh& mesh, const GridGeometry& grid);

}  // namespace terrace::inline writers
