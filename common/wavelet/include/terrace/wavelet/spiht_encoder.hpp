#pragma once

#include <functional>

#include "terrace/wavelet/scaled_grid.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::inline wavelet {

// Sees a stop and its surface, and whether the whole stream ends there. Returns whether to go on.
using StopWatcher = std::function<bool(const Stop& stop, const FinePlane& surface, bool last)>;

// A prefix of what encode_spiht gives, up to the stop where `watch` has seen enough.
Bytes encode_stops(const ScaledGrid& grid, const StopWatcher& watch);

}  // namespace terrace::inline wavelet
