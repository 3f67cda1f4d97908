#include "drawing.hpp"

#include "terrace/core/limits.hpp"

namespace terrace {

Drawing::Drawing(const SketchHead& head)
    : head_(head),
      limits_{static_cast<std::int32_t>(head.frame.nodes().width()) - 1,
              static_cast<std::int32_t>(head.frame.nodes().height()) - 1, head.span} {
  for (int shift = kLeastSquareShift; latest_.empty() || latest_.back().size() > 1; ++shift) {
    latest_.emplace_back(square_of(limits_[0], limits_[1], shift) + 1, -1);
  }
  for (int side = 0; side < 4; ++side) {
    add_knot({{side == 1 || side == 2 ? limits_[0] : 0, side >= 2 ? limits_[1] : 0,
               head.corners[side]}});
    strands.push_back(
        {CurveKind::kBorder, {{side, 0, false}, {(side + 1) % 4, limits_[side % 2], false}}, side});
  }
}

Coordinates Drawing::estimate(const Knot& knot) const {
  Coordinates value{};
  for (int axis = 0; axis < 3; ++axis) {
    const int plane = knot.planes[axis];
    const std::int32_t cell = knot.cell[axis];
    const std::int64_t middle = (2 * std::int64_t{cell} + 1) << plane >> 1;
    value[axis] = static_cast<std::int32_t>(std::min<std::int64_t>(limits_[axis], middle));
    // What lies on the border stays on it.
    if (axis != kHeightAxis && cell == 0) value[axis] = 0;
    if (axis != kHeightAxis && cell == limits_[axis] >> plane) value[axis] = limits_[axis];
  }
  return value;
}

std::int32_t Drawing::height_near(int x, int y) const {
  int knot = -1;
  for (int size = 0; knot < 0; ++size)
    knot = latest_[size][square_of(x, y, kLeastSquareShift + size)];
  return estimate(knots[knot])[kHeightAxis];
}

int Drawing::add_knot(const Knot& knot) {
  for (int axis = 0; axis < 3; ++axis) {
    if (knot.cell[axis] < 0 || knot.cell[axis] > limits_[axis] >> knot.planes[axis]) {
      throw_damaged("a sketch's vertex is out of range");
    }
  }
  if (knots.size() == limits::kMaxSketchVertices) throw_damaged("a sketch has too many vertices");
  const auto number = static_cast<int>(knots.size());
  knots.push_back(knot);
  const Coordinates at = estimate(knot);
  for (int size = 0; size < std::ssize(latest_); ++size) {
    latest_[size][square_of(at[0], at[1], kLeastSquareShift + size)] = number;
  }
  return number;
}

std::vector<Curve> Drawing::curves() const {
  std::vector<Curve> curves;
  curves.reserve(strands.size());
  for (const Strand& strand : strands) {
    Curve& curve = curves.emplace_back(Curve{strand.kind});
    curve.vertices.reserve(strand.joints.size());
    for (const Joint& joint : strand.joints) {
      const auto [x, y, steps] = estimate(knots[joint.knot]);
      curve.vertices.push_back({head_.frame.position_of({x, y}),
                                to_metres((head_.lowest + steps) * head_.step.ticks())});
    }
  }
  return curves;
}

}  // namespace terrace
