#pragma once

#include <span>

#include "terrace/core/mesh.hpp"
#include "terrace/sketch/curve_clipping.hpp"

namespace terrace::inline filling {

// As draw_surface, but sets all of `metres`: NaN wherever there is no ground.
void draw_ground(const Mesh& surface, const GroundTest& is_ground, const Window& nodes, int level,
                 std::span<double> metres);

}  // namespace terrace::inline filling
