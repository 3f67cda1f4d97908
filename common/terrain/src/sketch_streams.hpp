#pragma once

#include "terrace/terrain/delivery.hpp"

namespace terrace {

// The bound of a delivery's sketches; empty if one has no stop yet.
std::optional<Ticks> sketch_error_of(const Delivery& delivery);

}  // namespace terrace
