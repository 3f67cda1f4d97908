#pragma once

// A seal of dabs: small smooth mounds and hollows, added where a surface is beyond a tolerance.

#include <array>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/wavelet/grid_samples.hpp"
#include "terrace/wavelet/height_scale.hpp"

namespace terrace::inline sealing {

struct Brush {
  int radius;
  int pitch;                   // its centre's column and row are multiples of this
  std::array<int, 9> profile;  // in sixteenths, from the centre outwards
};
inline constexpr std::array<Brush, 5> kBrushes = {{{8, 4, {16, 16, 14, 13, 10, 8, 5, 3, 1}},
                                                   {4, 4, {16, 14, 10, 5, 2}},
                                                   {2, 2, {16, 13, 5}},
                                                   {1, 1, {16, 9}},
                                                   {0, 1, {16}}}};

inline constexpr std::int32_t kMaxDabStrength = 255;

struct Dab {
  int brush = 0;
  int x = 0;
  int y = 0;
  std::int32_t strength = 0;  // in units, and never 0
};

// The height of a dab of strength 1, in fine units.
std::int32_t dab_unit(const HeightScale& scale, std::int32_t tolerance);

// Calls visit(index, change) for each sample under a dab.
template <class Visit>
void for_each_dabbed(const Dab& dab, std::int32_t unit, int width, int height, Visit visit) {
  const Brush& brush = kBrushes[dab.brush];
  const std::int64_t peak = std::int64_t{dab.strength} * unit;
  const int left = std::max(dab.x - brush.radius, 0);
  const int right = std::min(dab.x + brush.radius, width - 1);
  for (int y = std::max(dab.y - brush.radius, 0); y <= std::min(dab.y + brush.radius, height - 1);
       ++y) {
    const std::int64_t ridge = peak * brush.profile[std::abs(y - dab.y)];
    for (int x = left; x <= right; ++x) {
      visit(y * width + x,
            static_cast<std::int32_t>(ridge * brush.profile[std::abs(x - dab.x)] >> 8));
    }
  }
}

void add_dabs(std::span<const Dab> dabs, std::int32_t unit, const GridShape& shape,
              FinePlane& surface);

// `surface` is the one under the dabs, within its span. Its bends tell where dabs are likely.
Bytes encode_dabs(std::vector<Dab> dabs, const GridShape& shape, const FinePlane& surface);
std::vector<Dab> decode_dabs(ByteView coded, const GridShape& shape, const FinePlane& surface);

}  // namespace terrace::inline sealing
