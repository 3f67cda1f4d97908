#include "terrace/writers/mesh_file.hpp"

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace {
namespace {

void write_mesh_as(FileKind kind, const Destination& destination, const Mesh& mesh,
                   const GridGeometry& geometry) {
  if (!is_mesh(kind)) {
    throw Error(Fault::kBadRequest, "a mesh cannot be saved as a raster; choose " +
                                        list_extensions(".", &OutputFormat::has<MeshWriter>));
  }
  OutputStream out(destination);
  std::get<MeshWriter>(format_of(kind).writer)(out, mesh, geometry);
  out.close();
}

}  // namespace

void write_mesh(const std::filesystem::path& path, const Mesh& mesh, const GridGeometry& geometry) {
  const FileKind kind = file_kind_of(path);
  Destination destination(path);
  write_mesh_as(kind, destination, mesh, geometry);
  destination.commit();
}

Bytes mesh_bytes(FileKind kind, const Mesh& mesh, const GridGeometry& geometry) {
  const Destination destination;
  write_mesh_as(kind, destination, mesh, geometry);
  return destination.bytes();
}

}  // namespace terrace
