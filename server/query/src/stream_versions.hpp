#pragma once

// Each version of a tile's streams that the server can send. A client gets the newest that it
// reads.

#include "planning.hpp"

namespace terrace::inline query {

// The streams that bring one footprint of a tile's mesh to a rung.
using MeshPicker = Picks (*)(const Planning& planning, const Piece& piece,
                             const Footprint& footprint, Rung rung);
// The same for a raster and a tolerance, given what the client holds of it.
using RasterPicker = Picks (*)(const Planning& planning, const Piece& piece,
                               const Footprint& footprint, Ticks tolerance, SealAim aim);

MeshPicker mesh_picker_for(const Planning& planning);
RasterPicker raster_picker_for(const Planning& planning);

}  // namespace terrace::inline query
