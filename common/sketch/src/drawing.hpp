#pragma once

// What both ends know of the curves, part of the way through a stream.

#include <array>
#include <deque>
#include <list>
#include <vector>

#include "sketch_layout.hpp"

namespace terrace {

// A column and a row in nodes, and a height in steps above the lowest.
using Coordinates = std::array<std::int32_t, 3>;
inline constexpr int kHeightAxis = 2;

// A vertex, known to within a cell: of each coordinate, the bits from its plane up.
struct Knot {
  Coordinates cell{};
  Coordinates planes{};
  int node = 0;  // the truth, which only the encoder has
};

struct Joint {
  int knot = 0;
  int place = 0;      // on the encoder's trace
  bool fresh = true;  // until the round that brought it ends
};

struct Strand {
  CurveKind kind = CurveKind::kSpot;
  std::list<Joint> joints;
  int trace = 0;  // the encoder's
};

class Drawing {
 public:
  // The four borders, straight from corner to corner.
  explicit Drawing(const SketchHead& head);

  // The largest value of each coordinate.
  [[nodiscard]] const Coordinates& limits() const { return limits_; }
  // The value that stands for a knot's cell.
  [[nodiscard]] Coordinates estimate(const Knot& knot) const;
  // That of the latest knot in the smallest square around a node that has one.
  [[nodiscard]] std::int32_t height_near(int x, int y) const;
  [[nodiscard]] std::vector<Curve> curves() const;

  // Returns its number. Throws Fault::kDamaged outside the limits, or if there are too many.
  int add_knot(const Knot& knot);

  std::vector<Knot> knots;
  std::deque<Strand> strands;

 private:
  static constexpr int kLeastSquareShift = 2;
  [[nodiscard]] int square_of(int x, int y, int shift) const {
    return (y >> shift) * ((limits_[0] >> shift) + 1) + (x >> shift);
  }

  SketchHead head_;
  Coordinates limits_;
  std::vector<std::vector<int>> latest_;  // for each size of square, from 4 nodes up; -1 if none
};

}  // namespace terrace
