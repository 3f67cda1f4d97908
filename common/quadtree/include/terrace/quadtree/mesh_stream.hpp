#pragma once

// The mesh stream: a tile as a run of slices, one for each rung that has vertices, highest first.
// Any prefix of whole slices is a mesh. docs/formats/mesh-stream.md is its specification.

#include <cstddef>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

inline constexpr int kMeshStreamVersion = 1;

struct Slice {
  Rung rung = 0;          // of its vertices
  Ticks error = 0;        // a bound for the mesh that ends with this slice
  std::size_t start = 0;  // of its coded vertices, in the stream
  std::size_t end = 0;
};

// Codes the vertices whose diamonds meet `footprint`.
Bytes encode_mesh(const MeshTile& tile, const Footprint& footprint = {});

// The whole slices in `prefix`, which may be cut at any byte.
std::vector<Slice> list_slices(ByteView prefix);

// The last slice of the mesh at `rung`. The first slice is in every mesh.
const Slice& last_slice_at(const std::vector<Slice>& slices, Rung rung);

RungErrors rung_errors_of(const std::vector<Slice>& slices);

// Decodes the whole slices in `prefix`; throws if there is none.
Patch decode_mesh(TileKey key, const Footprint& footprint, ByteView prefix);

}  // namespace terrace
