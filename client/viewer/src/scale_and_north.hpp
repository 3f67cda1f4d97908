#pragma once

#include "readout.hpp"
#include "stroke_renderer.hpp"
#include "text_overlay.hpp"

namespace terrace::inline viewer {

// In the picture's lower right corner. Both hold for the ground at its middle.
void draw_scale_and_north(const Navigator& navigator, const Geography& geography,
                          const StrokeRenderer& strokes, const TextOverlay& text);

}  // namespace terrace::inline viewer
