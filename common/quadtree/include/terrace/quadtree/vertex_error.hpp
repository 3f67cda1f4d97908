#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

// Entry k bounds the distance from the finest data to the surface through every 2^k-th vertex.
using LatticeErrors = std::array<Ticks, kTileShift + 1>;

// For each vertex of a level-0 tile, the greatest distance from any valid sample under its two
// triangles to those triangles, plus `loss`; 0 if the triangles fit exactly.
std::vector<Ticks> measure_errors(const MeshTile& tile, std::span<const std::uint8_t> valid,
                                  Ticks loss);

LatticeErrors lattice_errors_of(std::span<const Ticks> vertex_errors, Ticks loss);

// For each rung, the greatest error among the vertices that its mesh leaves out.
RungErrors rung_errors_of(std::span<const Ticks> vertex_errors, std::span<const Rung> rungs,
                          Ticks loss);

}  // namespace terrace
