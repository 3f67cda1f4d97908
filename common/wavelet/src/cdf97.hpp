#pragma once

// The CDF 9/7 wavelet by lifting (Daubechies and Sweldens), in fixed point and nearly orthonormal.
// Sums wrap modulo 2^32, so any coefficients give some surface.

#include "subbands.hpp"
#include "terrace/wavelet/height_scale.hpp"

namespace terrace::inline wavelet {

// On how many of the finest levels a line runs straight on past its ends; on the rest it is
// mirrored. A mirror puts a kink in each slope that meets an edge, but amplifies no errors there.
int choose_straight_levels(const FinePlane& samples, int width, int height);

// Coefficients, laid out by `bands`.
FinePlane analyse_cdf97(FinePlane samples, const Subbands& bands, int straight_levels);

// Keeps its memory from one surface to the next, as an encoder makes one for each stop.
class Cdf97Synthesis {
 public:
  const FinePlane& surface(const FinePlane& coefficients, const Subbands& bands,
                           int straight_levels);

 private:
  FinePlane low_;
  FinePlane whole_;
};

}  // namespace terrace::inline wavelet
