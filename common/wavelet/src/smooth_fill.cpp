#include "smooth_fill.hpp"

namespace terrace::inline wavelet {
namespace {

// Moves each unwanted sample to the mean of its four neighbours, a few times over.
void relax_gaps(FinePlane& plane, const GridShape& shape) {
  constexpr int kSweeps = 8;
  const int width = shape.width;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (int y = 0; y < shape.height; ++y) {
      const int up = y > 0 ? width : 0;
      const int down = y + 1 < shape.height ? width : 0;
      for (int x = 0, at = y * width; x < width; ++x, ++at) {
        if (shape.wants(at)) continue;
        const int sideways = plane[x > 0 ? at - 1 : at] + plane[x + 1 < width ? at + 1 : at];
        plane[at] = (sideways + plane[at - up] + plane[at + down] + 2) >> 2;
      }
    }
  }
}

// Fills a grid of half the size first, so that a few sweeps settle a gap of any width.
void fill_gaps(FinePlane& plane, const GridShape& shape) {
  if (shape.size() == 1 || std::ranges::find(shape.wanted, 0) == shape.wanted.end()) return;
  GridShape half{(shape.width + 1) / 2, (shape.height + 1) / 2, {}};
  half.wanted.resize(half.size());
  FinePlane means(half.size());
  const auto for_each_sample = [&](auto visit) {
    for (int y = 0; y < shape.height; ++y) {
      for (int x = 0; x < shape.width; ++x) visit(y * shape.width + x, y / 2 * half.width + x / 2);
    }
  };
  for_each_sample([&](int at, int parent) {
    if (!shape.wants(at)) return;
    means[parent] += plane[at];
    ++half.wanted[parent];
  });
  for (std::size_t i = 0; i < means.size(); ++i) means[i] /= std::max<int>(half.wanted[i], 1);
  fill_gaps(means, half);
  for_each_sample([&](int at, int parent) {
    if (!shape.wants(at)) plane[at] = means[parent];
  });
  relax_gaps(plane, shape);
}

}  // namespace

FinePlane smoothly_filled(const ScaledGrid& grid) {
  FinePlane plane = grid.steps();
  for (std::int32_t& value : plane) value = grid.scale().to_fine(value);
  fill_gaps(plane, grid.shape());
  return plane;
}

}  // namespace terrace::inline wavelet
