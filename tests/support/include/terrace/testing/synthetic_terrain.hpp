#pragma once

#include <cstdint>

#include "terrace/core/window.hpp"

namespace terrace::testing {

// Seeded noise in [0, 1), the same on every machine.
double noise_at(std::uint64_t seed, SamplePos position);

// Fractal hills in metres, within about 400 of zero, defined at every position.
double hills_at(std::uint64_t seed, SamplePos position);

}  // namespace terrace::testing
