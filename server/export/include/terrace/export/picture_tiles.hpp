// A dataset as pictures for any web map: Web Mercator PNG tiles, with rows from the north.
#pragma once

#include <array>
#include <string_view>

#include "terrace/export/export.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

enum class Picture : std::uint8_t { kHillshade, kSlope, kRelief };
inline constexpr std::array<std::string_view, 3> kPictureNames{"hillshade", "slope", "relief"};

// A few past the one that shows each sample, so that a close view stays smooth.
int last_picture_zoom(const DatasetInfo& dataset);

// Clear wherever there is no ground. Throws Fault::kNotFound for a tile that no map has.
Bytes picture_tile(const TileSource& source, WebTile tile, Picture picture);

}  // namespace terrace::inline exports
