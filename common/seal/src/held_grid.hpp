#pragma once

// A tile as both ends know it after a stop and some seals.

#include "intervals.hpp"

namespace terrace::inline sealing {

class HeldGrid {
 public:
  // Applies every seal of `grid`, of which none may be a part. Only an encoder has `truth`.
  HeldGrid(const SealedView& grid, const GridShape& shape, const ScaledGrid* truth);
  // At a stop whose surface is at hand.
  HeldGrid(const ScaledGrid& truth, const Stop& stop, FinePlane surface);

  [[nodiscard]] const HeightScale& scale() const { return scale_; }
  // In steps.
  [[nodiscard]] std::int32_t error() const { return intervals_ ? intervals_->tolerance() : error_; }
  [[nodiscard]] bool narrowed() const { return intervals_.has_value(); }
  // Of the stop and the seals.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  // The heights, with what `part` of one more seal adds to them.
  StepPlane heights(ByteView part = {}) &&;

  // Makes one more seal and applies it. Empty, with nothing changed, if the form cannot reach the
  // tolerance from here.
  std::optional<Bytes> seal(SealForm form, std::int32_t tolerance, Sides sides);

 private:
  void apply(const SealParts& seal);
  [[nodiscard]] StepPlane picture() const;
  Intervals& intervals();
  void clamp_surface();
  [[nodiscard]] int levels_for(SealForm form) const;

  const GridShape& shape_;
  const ScaledGrid* truth_;
  HeightScale scale_;
  FinePlane surface_;  // until the grid is narrowed
  std::int32_t error_ = 0;
  std::size_t bytes_ = 0;
  std::optional<Intervals> intervals_;
};

}  // namespace terrace::inline sealing
