#pragma once

// Li and Gong, "Global terrain data organization and compression methods", section 3.

#include <cstddef>

#include "terrace/wavelet/grid_samples.hpp"

namespace terrace::inline wavelet {

// The paper's terrain complexity R, in metres.
double roughness(const GridSamples& samples);

// The bytes of SPIHT stream that the paper's rule gives a tile of a pyramid level. It need not be
// a stop and may pass the stream's end, but it is never short of the first stop.
std::size_t auto_length(const GridSamples& samples, int level);

}  // namespace terrace::inline wavelet
