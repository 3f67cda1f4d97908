#pragma once

#include "height_scale.hpp"

namespace terrace {

// The heights in fine units, with a surface that is cheap to code where they are not wanted.
FinePlane smoothly_filled(const StepPlane& steps, const GridShape& shape, const HeightScale& scale);

}  // namespace terrace
