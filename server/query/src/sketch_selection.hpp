#pragma once

#include "planning.hpp"

namespace terrace::inline query {

// Throws, naming the best error and the stream that does better, if curves cannot keep `tolerance`.
Selection select_sketch(const Planning& planning, Ticks tolerance);

// With `masks`; just the sketches' heads if even those are over the budget.
Selection select_sketch_within(const Planning& planning, const Selection& masks,
                               std::uint64_t budget);

// As many curves as read well on one map.
Selection select_sketch_automatically(const Planning& planning);

}  // namespace terrace::inline query
