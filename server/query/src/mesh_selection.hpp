#pragma once

#include "planning.hpp"

namespace terrace::inline query {

// Version 1.
Picks pick_mesh_slices(const Planning& planning, const Piece& piece, const Footprint& footprint,
                       Rung rung);

// The mesh at one rung, after `masks`. All its tiles are views of one quadtree, so they meet.
Selection select_mesh(const Planning& planning, Selection masks, Rung rung);

// The coarsest such mesh that keeps `tolerance`, and what the dataset's settings keep.
Selection select_mesh_for(const Planning& planning, const Selection& masks, Ticks tolerance);

// The finest such mesh within `budget`, or the coarsest if none is.
Selection select_mesh_within(const Planning& planning, const Selection& masks,
                             std::uint64_t budget);

// Whole tiles as they are asked for, each with its own mask.
Selection select_tiles(const Planning& planning, std::span<const TileWish> wishes);

}  // namespace terrace::inline query
