#pragma once

// Integral error indicators (Gerstner, "Error indicators", section 4.1), with the cosine of
// latitude that makes them integrals over the ground ("Global topography", section 6.1).

#include <span>
#include <vector>

#include "leaf_ranking.hpp"

namespace terrace::inline ingestion {

// For each vertex, in ticks: the indicator's norm of the error under its two triangles, or the
// largest error there, given in `distances`, if that is more.
std::vector<double> indicate_errors(const Leaf& leaf, Indicator indicator,
                                    std::span<const Ticks> distances);

}  // namespace terrace::inline ingestion
