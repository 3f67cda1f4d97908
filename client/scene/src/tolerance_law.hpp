#pragma once

// How much error a square of ground may have, from where it lies in the view.

#include "panel_choice.hpp"

namespace terrace::inline scene {

struct Sighting {
  bool seen = false;
  double tolerance = 0;       // exaggerated metres that stay within the pixel error
  double shading = 0;         // metres that leave tints and relief sharp
  double foreshortening = 1;  // the root of the share of its area that it shows
  // At its nearest. With the eye inside its bounding box, an estimate from the eye's clearance.
  double likely_metres_per_pixel = 0;
};

class ToleranceLaw {
 public:
  explicit ToleranceLaw(const LodContext& lod);
  // `facts` are of a tile that covers the square.
  [[nodiscard]] Sighting sight_of(const FineBox& square, const TileFacts& facts) const;

 private:
  [[nodiscard]] double altitude_of(Ticks height) const;
  [[nodiscard]] OrientedBox box_of(FineBox square, double lowest, double highest) const;

  const LodContext& lod_;
  double eye_altitude_;
};

}  // namespace terrace::inline scene
