#pragma once

#include "bintree.hpp"
#include "border_exchange.hpp"
#include "terrace/core/region.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace {

// Clips by splitting triangles on the surface already held, which keeps its error bound.
class Clipper {
 public:
  Clipper(const Region& region, const VoidMap& voids) : region_(region), voids_(voids) {}

  // Judged by the bounding box, so kPart may turn out to be either of the others. It is exact for
  // half a cell.
  [[nodiscard]] Overlap guess(const Triangle& triangle) const {
    const Window bounds = triangle.bounds();
    const Overlap inside = region_.overlap(bounds);
    if (inside == Overlap::kNone) return inside;
    const Cover cover = voids_.cover_of(bounds);
    if (cover == Cover::kVoid) return Overlap::kNone;
    if (inside == Overlap::kAll && cover == Cover::kValid) return inside;
    if (triangle.splittable()) return Overlap::kPart;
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
};

}  // namespace terrace
