#pragma once

// The CDF 9/7 wavelet by lifting (Daubechies and Sweldens), in fixed point and nearly orthonormal.
// Sums wrap modulo 2^32, so any coefficients give some surface.

#include "height_scale.hpp"
#include "subbands.hpp"

namespace terrace {

// Coefficients, laid out by `bands`.
FinePlane analyse_cdf97(FinePlane samples, const Subbands& bands);

// Keeps its memory from one surface to the next, as an encoder makes one for each stop.
class Cdf97Synthesis {
 public:
  const FinePlane& surface(const FinePlane& coefficients, const Subbands& bands);

 private:
  FinePlane low_;
  FinePlane whole_;
};

}  // namespace terrace
