#pragma once

#include <filesystem>

#include "terrace/core/bytes.hpp"
#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/mesh.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline writers {

// Writes a mesh atomically, its faces anticlockwise seen from above. An .obj or a binary .ply is
// in the grid's CRS at full precision. A .glb is in metres from the mesh's middle, x east, y up
// and z south, with that origin in the asset's extras.
void write_mesh(const std::filesystem::path& path, const Mesh& mesh, const GridGeometry& geometry);

// The same file in memory.
Bytes mesh_bytes(const OutputFormat& format, const Mesh& mesh, const GridGeometry& geometry);

}  // namespace terrace::inline writers
