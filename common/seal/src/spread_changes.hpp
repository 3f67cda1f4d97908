#pragma once

#include "interlace.hpp"
#include "terrace/wavelet/height_scale.hpp"

namespace terrace::inline sealing {

// The picture at a seal's stop: `heights`, in rows of `width`, plus a smooth surface through what
// the seal has changed on a lattice whose samples are 2^level apart.
StepPlane spread_changes(const Interlace& coarse, int level, const StepPlane& heights, int width,
                         std::int32_t span);

}  // namespace terrace::inline sealing
