#pragma once

#include <functional>
#include <span>

#include "terrace/wavelet/stream_layout.hpp"

namespace terrace::inline wavelet {

// Decodes once, and shows `visit` the surface of each of `stops` (rising numbers, at least one)
// until it returns false. Surfaces are not yet clamped to the span.
void visit_stops(const StreamLayout& layout, const GridShape& shape,
                 std::span<const std::size_t> stops,
                 const std::function<bool(std::size_t stop, const FinePlane& surface)>& visit);

FinePlane last_surface(const StreamLayout& layout, const GridShape& shape);

}  // namespace terrace::inline wavelet
