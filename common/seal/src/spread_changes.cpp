#include "spread_changes.hpp"

#include <algorithm>
#include <array>

#include "terrace/core/tile_key.hpp"
#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline sealing {
namespace {

std::int32_t cubic_middle(std::int32_t a, std::int32_t b, std::int32_t c, std::int32_t d) {
  return (9 * (b + c) - a - d + 8) >> 4;
}

struct Changes {
  int width;
  int height;
  std::vector<std::int32_t> values;

  // The edge's row stands for those beyond it.
  std::int32_t* row(int y) { return &values[std::clamp(y, 0, height - 1) * width]; }
};

// Columns first, then rows.
Changes doubled(Changes from, int width, int height) {
  Changes to{width, height, std::vector<std::int32_t>(width * height + 1)};
  std::array<std::int32_t, kTileSide> line{};
  const int count = from.width;
  for (int y = 0; y < height; ++y) {
    const std::int32_t* above = from.row(y / 2 - 1);
    const std::int32_t* near = from.row(y / 2);
    const std::int32_t* below = from.row(y / 2 + 1);
    const std::int32_t* far = from.row(y / 2 + 2);
    if (y % 2 == 0) {
      std::copy_n(near, count, &line[1]);
    } else {
      for (int x = 0; x < count; ++x)
        line[x + 1] = cubic_middle(above[x], near[x], below[x], far[x]);
    }
    line[0] = line[1];
    line[count + 1] = line[count + 2] = line[count];
    // An odd width writes one value too many, which the next row replaces.
    std::int32_t* __restrict row = to.row(y);
    for (int x = 0; x < count; ++x) {
      row[2 * x] = line[x + 1];
      row[2 * x + 1] = cubic_middle(line[x], line[x + 1], line[x + 2], line[x + 3]);
    }
  }
  return to;
}

}  // namespace

StepPlane spread_changes(const Interlace& coarse, int level, const StepPlane& heights, int width,
                         std::int32_t span) {
  const int height = static_cast<int>(heights.size()) / width;
  return with_wide_vectors([&, span] {
    Changes changes{coarse.width(), coarse.height(),
                    std::vector<std::int32_t>(coarse.width() * coarse.height())};
    std::array<std::int32_t, kTileSide> earlier{};
    for (int y = 0; y < changes.height; ++y) {
      std::int32_t* row = changes.row(y);
      coarse.get_line(Known::kEstimate, y, row);
      coarse.get_line(Known::kEarlier, y, earlier.data());
      for (int x = 0; x < coarse.width(); ++x) row[x] -= earlier[x];
    }
    while (level-- > 0) {
      changes =
          doubled(std::move(changes), ((width - 1) >> level) + 1, ((height - 1) >> level) + 1);
    }
    StepPlane picture = std::move(changes.values);
    picture.resize(heights.size());
    for (std::size_t i = 0; i < picture.size(); ++i) {
      picture[i] = std::min(std::max(heights[i] + ((picture[i] + 8) >> kFractionBits), 0), span);
    }
    return picture;
  });
}

}  // namespace terrace::inline sealing
