#pragma once

#include <cstring>
#include <span>

#include "terrace/core/bytes.hpp"
#include "terrace/core/units.hpp"

namespace terrace::inline query {

// A tile's decoded heights in the form that the derived cache shares: the lowest, a step, and then
// each height in steps above the lowest. Those take 16 bits if all fit, as most tiles' do.
class TileHeights {
 public:
  explicit TileHeights(SharedBytes bytes);

  // `step` divides each height.
  static Bytes bytes_of(std::span<const Ticks> heights, Ticks step);

  Ticks operator[](std::size_t index) const {
    return head_.lowest +
           head_.step * (head_.wide != 0 ? at<std::int32_t>(index) : at<std::uint16_t>(index));
  }

 private:
  struct Head {
    Ticks lowest = 0;
    Ticks step = 1;
    std::int32_t wide = 0;
  };

  template <class Steps>
  [[nodiscard]] Steps at(std::size_t index) const {
    Steps steps{};
    std::memcpy(&steps, &(*bytes_)[sizeof(Head) + index * sizeof steps], sizeof steps);
    return steps;
  }

  SharedBytes bytes_;
  Head head_;
};

}  // namespace terrace::inline query
