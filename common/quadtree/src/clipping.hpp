#pragma once

#include "bintree.hpp"
#include "border_exchange.hpp"
#include "terrace/core/region.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace {

// Clips by splitting triangles on the surface already held, which keeps its error bound.
class Clipper {
 public:
  // The region's edges lie on multiples of `grain`.
  Clipper(const Region& region, const VoidMap& voids, std::int64_t grain)
      : region_(region), voids_(voids), grain_(grain) {}

  // Judged by the bounding box, so kPart may turn out to be either of the others. It is exact for
  // half a cell.
  [[nodiscard]] Overlap guess(const Triangle& triangle) const {
    const Window bounds = triangle.bounds();
    const Overlap inside = region_.overlap(bounds);
    if (inside == Overlap::kNone) return inside;
    const Cover cover = voids_.cover_of(bounds);
    if (cover == Cover::kVoid) return Overlap::kNone;
    if (inside == Overlap::kAll && cover == Cover::kValid) return inside;
    if (triangle.entry.x == triangle.exit.x || triangle.entry.y == triangle.exit.y)
      return Overlap::kPart;
    // Half a cell, of the region's grid or the mask's, is in or out as a whole.
    const std::int64_t cell =
        inside == Overlap::kAll ? voids_.grain_at({bounds.x0, bounds.y0}) : grain_;
    if (bounds.width() - 1 > cell) return Overlap::kPart;
    return inside == Overlap::kAll && valid(triangle.apex) && valid(triangle.entry) &&
                   valid(triangle.exit)
               ? Overlap::kAll
               : Overlap::kNone;
  }

  // Requires the fewest splits that leave each part of the triangle all in or all out.
  Overlap split(const Triangle& triangle, BorderExchange& exchange) const {
    const Overlap overlap = guess(triangle);
    if (overlap != Overlap::kPart) return overlap;
    const Overlap first = split(triangle.first_half(), exchange);
    if (first == split(triangle.second_half(), exchange) && first != Overlap::kPart) return first;
    exchange.require(triangle.middle());
    return Overlap::kPart;
  }

  // For a triangle that is all in or all out.
  [[nodiscard]] bool keeps(Triangle triangle) const {
    Overlap overlap = guess(triangle);
    for (; overlap == Overlap::kPart; overlap = guess(triangle)) triangle = triangle.first_half();
    return overlap == Overlap::kAll;
  }

 private:
  [[nodiscard]] bool valid(GlobalVertex v) const {
    return voids_.cover_of({v.x, v.y, v.x + 1, v.y + 1}) == Cover::kValid;
  }

  const Region& region_;
  const VoidMap& voids_;
  std::int64_t grain_;
};

}  // namespace terrace
