#include "terrace/writers/mesh_file.hpp"

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"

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
