#pragma once

// A tile as an interval for each sample, and the narrowing seals that build on that.

#include <functional>

#include "pass_rows.hpp"
#include "seal_head.hpp"
#include "terrace/wavelet/scaled_grid.hpp"

namespace terrace::inline sealing {

class Intervals {
 public:
  // Around a surface whose largest error is `error` steps. Only an encoder has `truth`.
  Intervals(const GridShape& shape, const HeightScale& scale, const FinePlane& surface,
            std::int32_t error, const ScaledGrid* truth);

  // No interval is wider than twice this, plus one.
  [[nodiscard]] std::int32_t tolerance() const { return tolerance_; }
  // Once a seal has narrowed them.
  [[nodiscard]] StepPlane heights() const;

  // An open seal measures its stops from the heights `before` it.
  Bytes encode(const Narrowing& terms, const StepPlane& before);
  void decode(const SealParts& seal);
  // Adds what a part of a seal gives to `picture`. It leaves the intervals unfit for another seal.
  StepPlane decode_part(const SealParts& seal, StepPlane picture);

 private:
  // Stops at the first row whose bytes have not all arrived. Returns whether that was the end.
  bool read_passes(const SealParts& seal, std::size_t length,
                   const std::function<void(const Interlace&, int)>& lattice_done);
  // Sets the heights of the samples whose range is at most `widest`.
  void paint(std::int32_t widest, StepPlane& heights) const;

  Interlace lattice_;
  std::int32_t span_;
  std::int32_t tolerance_;
  const ScaledGrid* truth_;
};

// Whether a cut seal may go from one tolerance to another.
bool can_cut(std::int32_t held, std::int32_t tolerance);

// How many of a part's stops count: up to the last that, with room for a join, is no worse than
// `held` and the stops that count before it.
std::size_t useful_stops(const SealParts& seal, std::int32_t held);

}  // namespace terrace::inline sealing
