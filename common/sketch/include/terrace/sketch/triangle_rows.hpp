#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "terrace/core/mesh.hpp"

namespace terrace {

// The samples under one triangle of a mesh, its sides included, found in exact arithmetic.
class TriangleRows {
 public:
  TriangleRows(const Mesh& mesh, const std::array<std::uint32_t, 3>& corners)
      : first_metres_(mesh.vertices[corners[0]].height.value) {
    for (int i = 0; i < 3; ++i) at_[i] = mesh.vertices[corners[i]].position;
    const SamplePos b{at_[1].x - at_[0].x, at_[1].y - at_[0].y};
    const SamplePos c{at_[2].x - at_[0].x, at_[2].y - at_[0].y};
    const auto area = static_cast<double>(b.x * c.y - b.y * c.x);
    const double to_b = mesh.vertices[corners[1]].height.value - first_metres_;
    const double to_c = mesh.vertices[corners[2]].height.value - first_metres_;
    rise_x_ = (to_b * static_cast<double>(c.y) - to_c * static_cast<double>(b.y)) / area;
    rise_y_ = (to_c * static_cast<double>(b.x) - to_b * static_cast<double>(c.x)) / area;
    if (area < 0) std::swap(at_[1], at_[2]);
  }

  [[nodiscard]] Window bounds() const {
    const auto [x0, x1] = std::minmax({at_[0].x, at_[1].x, at_[2].x});
    const auto [y0, y1] = std::minmax({at_[0].y, at_[1].y, at_[2].y});
    return {x0, y0, x1 + 1, y1 + 1};
  }
  // Metres from one sample to the next.
  [[nodiscard]] double rise_x() const { return rise_x_; }
  [[nodiscard]] double metres_at(SamplePos sample) const {
    return first_metres_ + rise_x_ * static_cast<double>(sample.x - at_[0].x) +
           rise_y_ * static_cast<double>(sample.y - at_[0].y);
  }

  // Calls row(y, x0, x1) for each run x0 <= x < x1 of `nodes`, which are 2^level samples apart.
  template <class Row>
  void visit(const Window& nodes, int level, Row row) const {
    const Window box = bounds();
    const std::int64_t last = std::min(nodes.y1 - 1, (box.y1 - 1) >> level);
    for (std::int64_t y = std::max(nodes.y0, -(-box.y0 >> level)); y <= last; ++y) {
      std::int64_t x0 = box.x0;
      std::int64_t x1 = box.x1 - 1;
      for (int side = 0; side < 3; ++side) {
        const SamplePos from = at_[side];
        const SamplePos to = at_[(side + 1) % 3];
        const std::int64_t reach = (to.x - from.x) * ((y << level) - from.y);
        if (to.y > from.y) x1 = std::min(x1, from.x + divided_down(reach, to.y - from.y));
        if (to.y < from.y) x0 = std::max(x0, from.x - divided_down(reach, from.y - to.y));
      }
      x0 = std::max(nodes.x0, -(-x0 >> level));
      x1 = std::min(nodes.x1, (x1 >> level) + 1);
      if (x0 < x1) row(y, x0, x1);
    }
  }

 private:
  static std::int64_t divided_down(std::int64_t value, std::int64_t divisor) {
    return value / divisor - (value % divisor < 0 ? 1 : 0);
  }

  std::array<SamplePos, 3> at_;
  double first_metres_;
  double rise_x_;
  double rise_y_;
};

}  // namespace terrace
