#include "terrace/writers/mesh_file.hpp"

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline writers {
namespace {

void write_mesh_as(const OutputFormat& format, const Destination& destination, const Mesh& mesh,
                   const GridGeometry& geometry) {
  if (!format.is_mesh()) {
    throw Error(Fault::kBadRequest, "a mesh cannot be saved as a raster; choose " +
                                        list_extensions(".", &OutputFormat::has<MeshWriter>));
  }
  OutputStream out(destination);
  std::get<MeshWriter>(format.writer)(out, mesh, geometry);
  out.close();
}

}  // namespace

MapPoint middle_of(const Mesh& mesh, const GridGeometry& grid) {
  Window window;
  for (const auto& [at, height] : mesh.vertices)
    window = window.joined({at.x, at.y, at.x + 1, at.y + 1});
  return grid.to_map(centre_of(window));
}

GridGeometry in_metres_from(MapPoint middle, const GridGeometry& grid) {
  const GroundAxes axes = ground_axes(grid, middle);
  return {.origin = axes.to_metres({grid.origin.x - middle.x, grid.origin.y - middle.y}),
          .column = axes.to_metres(grid.column),
          .row = axes.to_metres(grid.row)};
}

void write_mesh(const std::filesystem::path& path, const Mesh& mesh, const GridGeometry& geometry) {
  const OutputFormat& format = format_of(path);
  Destination destination(path);
  write_mesh_as(format, destination, mesh, geometry);
  destination.commit();
}

Bytes mesh_bytes(const OutputFormat& format, const Mesh& mesh, const GridGeometry& geometry) {
  const Destination destination;
  write_mesh_as(format, destination, mesh, geometry);
  return destination.bytes();
}

}  // namespace terrace::inline writers
