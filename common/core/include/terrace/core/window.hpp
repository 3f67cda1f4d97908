#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>

namespace terrace {

// A sample's column and row on level 0, counted from the dataset's origin.
struct SamplePos {
  std::int64_t x = 0;
  std::int64_t y = 0;
  auto operator<=>(const SamplePos&) const = default;
};

// The samples with x0 <= x < x1 and y0 <= y < y1.
struct Window {
  std::int64_t x0 = 0;
  std::int64_t y0 = 0;
  std::int64_t x1 = 0;
  std::int64_t y1 = 0;

  bool operator==(const Window&) const = default;
  [[nodiscard]] std::int64_t width() const { return x1 - x0; }
  [[nodiscard]] std::int64_t height() const { return y1 - y0; }
  [[nodiscard]] bool empty() const { return x1 <= x0 || y1 <= y0; }
  [[nodiscard]] std::int64_t area() const { return empty() ? 0 : width() * height(); }

  [[nodiscard]] bool contains(SamplePos p) const {
    return p.x >= x0 && p.x < x1 && p.y >= y0 && p.y < y1;
  }
  [[nodiscard]] bool contains(const Window& other) const {
    return other.empty() || (other.x0 >= x0 && other.x1 <= x1 && other.y0 >= y0 && other.y1 <= y1);
  }
  // The samples in both; Window{} if there are none.
  [[nodiscard]] Window clipped(const Window& other) const {
    const Window both{std::max(x0, other.x0), std::max(y0, other.y0), std::min(x1, other.x1),
                      std::min(y1, other.y1)};
    return both.empty() ? Window{} : both;
  }
  // The smallest window around both.
  [[nodiscard]] Window joined(const Window& other) const {
    if (empty()) return other;
    if (other.empty()) return *this;
    return {std::min(x0, other.x0), std::min(y0, other.y0), std::max(x1, other.x1),
            std::max(y1, other.y1)};
  }
  [[nodiscard]] Window shifted(std::int64_t dx, std::int64_t dy) const {
    return {x0 + dx, y0 + dy, x1 + dx, y1 + dy};
  }
  // Where `p` lies in a row-major array of this window.
  [[nodiscard]] std::int64_t offset_of(SamplePos p) const {
    return (p.y - y0) * width() + (p.x - x0);
  }
};

}  // namespace terrace
