#pragma once

#include <functional>

#include "stream_layout.hpp"

namespace terrace {

// Decodes once, and shows `visit` the surface of each stop from number `first` on, until it
// returns false. Surfaces are not yet clamped to the span.
void visit_stops(const StreamLayout& layout, const GridShape& shape, std::size_t first,
                 const std::function<bool(std::size_t stop, const FinePlane& surface)>& visit);

FinePlane last_surface(const StreamLayout& layout, const GridShape& shape);

}  // namespace terrace
