#pragma once

#include "canvas.hpp"
#include "terrace/cartography/field_map.hpp"

namespace terrace::inline cartography {

inline constexpr Ink kMapGridInk{20, 90, 170};
inline constexpr Ink kMapTextInk{20, 20, 20};
inline constexpr Ink kTrackInk{200, 0, 140};

// All within the frame, whose top left is the canvas's origin.
void draw_map_face(Canvas& canvas, const FieldMap& map);

// In the margins around the frame, or just inside it.
void label_map_grid(Canvas& canvas, const FieldMap& map, bool inside);

}  // namespace terrace::inline cartography
