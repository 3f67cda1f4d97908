#pragma once

#include "terrace/wavelet/scaled_grid.hpp"

namespace terrace::inline wavelet {

// The heights in fine units, with a surface that is cheap to code where they are not wanted.
FinePlane smoothly_filled(const ScaledGrid& grid);

}  // namespace terrace::inline wavelet
