#pragma once

// A surface from curves (Johnson, chapter 4). In a build without TERRACE_CGAL, whatever must
// triangulate throws Fault::kUnsupported.

#include <span>

#include "terrace/core/curve.hpp"
#include "terrace/sketch/curve_clipping.hpp"

namespace terrace::inline filling {

bool can_fill_surfaces();

// The constrained Delaunay triangulation of the curves. Of vertices at one sample the last gives
// the height, and a chord gives way where it would cross an earlier one.
Mesh fill_surface(std::span<const Curve> curves);

// Only the part of a filled surface that lies on ground, with the same height at each sample.
// A sample with no triangle of ground around it is left out.
Mesh cut_to_ground(const Mesh& surface, const GroundTest& is_ground);

}  // namespace terrace::inline filling
