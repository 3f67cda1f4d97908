#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrace/core/curve.hpp"

namespace terrace {

// Whether every sample of a window has a height and belongs to the region.
using GroundTest = std::function<bool(const Window&)>;

// The parts of the curves that lie on ground, in order.
std::vector<Curve> clip_curves(std::span<const Curve> curves, const GroundTest& is_ground);

}  // namespace terrace
