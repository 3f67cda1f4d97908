#include "interlace.hpp"

#include <algorithm>

#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline sealing {

Interlace::Interlace(int width, int height, bool with_truth)
    : width_(width),
      height_(height),
      with_truth_(with_truth),
      stride_((columns(0) + kLanes - 1) / kLanes * kLanes + 2 * kLanes),
      plane_(stride_ * (rows(0) + 2 * kMargin)),
      cells_(std::make_unique_for_overwrite<std::int32_t[]>(cell_count())) {}

std::size_t Interlace::cell_count() const {
  return static_cast<std::size_t>(offset(Known::kTruth, with_truth_ ? 4 : 0));
}

void Interlace::set_line(Known what, int y, const std::int32_t* __restrict line) {
  std::int32_t* __restrict evens = row(what, y % 2 * 2, y / 2);
  std::int32_t* __restrict odds = row(what, y % 2 * 2 + 1, y / 2);
  const int pairs = width_ / 2;
  for (int x = 0; x < pairs; ++x) {
    evens[x] = line[2 * x];
    odds[x] = line[2 * x + 1];
  }
  if (width_ % 2 != 0) evens[pairs] = line[2 * pairs];
}

void Interlace::get_line(Known what, int y, std::int32_t* __restrict line) const {
  const std::int32_t* evens = row(what, y % 2 * 2, y / 2);
  const std::int32_t* odds = row(what, y % 2 * 2 + 1, y / 2);
  const int pairs = width_ / 2;
  for (int x = 0; x < pairs; ++x) {
    line[2 * x] = evens[x];
    line[2 * x + 1] = odds[x];
  }
  if (width_ % 2 != 0) line[2 * pairs] = evens[pairs];
}

void Interlace::fill(Known what, std::int32_t value) {
  with_wide_vectors([to = cells_.get() + offset(what, 0), count = 4 * plane_, value] {
    std::fill_n(to, count, value);
  });
}

void Interlace::extend(Known what, Coset coset) {
  const int across = columns(coset);
  const int down = rows(coset);
  if (across == 0 || down == 0) {
    // A lattice of one line has empty cosets, which stand in for their neighbours.
    std::copy_n(cells_.get() + offset(what, 0), plane_, cells_.get() + offset(what, coset));
    return;
  }
  const bool straight = what != Known::kMiss;
  const int right = columns(0) + kMargin;
  const std::int32_t sideways = straight && across > 1 ? -1 : 0;
  for (int y = 0; y < down; ++y) {
    std::int32_t* cell = row(what, coset, y);
    for (int x = -1; x >= -kMargin; --x) {
      cell[x] = cell[x + 1] + ((cell[x + 1] - cell[x + 2]) & sideways);
    }
    for (int x = across; x < right; ++x) {
      cell[x] = cell[x - 1] + ((cell[x - 1] - cell[x - 2]) & sideways);
    }
  }
  const std::int32_t upright = straight && down > 1 ? -1 : 0;
  const auto continue_to = [&](int y, int way) {
    std::int32_t* cell = row(what, coset, y);
    const std::int32_t* last = row(what, coset, y - way);
    const std::int32_t* inner = row(what, coset, y - 2 * way);
    for (int x = -kMargin; x < right; ++x) cell[x] = last[x] + ((last[x] - inner[x]) & upright);
  };
  for (int y = -1; y >= -kMargin; --y) continue_to(y, -1);
  for (int y = down; y < rows(0) + kMargin; ++y) continue_to(y, 1);
}

void Interlace::begin_seal() {
  for (Coset coset = 0; coset < 4; ++coset) {
    extend(Known::kEstimate, coset);
    extend(Known::kMiss, coset);
  }
  std::copy_n(cells_.get(), 4 * plane_, cells_.get() + offset(Known::kEarlier, 0));
}

Interlace Interlace::coarser() const {
  Interlace coarse(columns(0), rows(0), with_truth_);
  with_wide_vectors([&] {
    for (const Known what :
         {Known::kEstimate, Known::kMiss, Known::kLow, Known::kRange, Known::kTruth}) {
      if (what == Known::kTruth && !with_truth_) continue;
      for (int y = 0; y < rows(0); ++y) coarse.set_line(what, y, row(what, 0, y));
    }
  });
  return coarse;
}

void Interlace::take_from(const Interlace& coarse) {
  with_wide_vectors([&] {
    for (const Known what : {Known::kEstimate, Known::kMiss, Known::kLow, Known::kRange}) {
      for (int y = 0; y < rows(0); ++y) coarse.get_line(what, y, row(what, 0, y));
    }
  });
}

}  // namespace terrace::inline sealing
