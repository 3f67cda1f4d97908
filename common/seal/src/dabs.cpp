#include "dabs.hpp"

#include <bit>
#include <numeric>

#include "terrace/core/wide_vectors.hpp"
#include "terrace/entropy/integer_model.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace::inline sealing {
namespace {

constexpr int kSquareSide = 4;

// The grid's squares of 4 x 4 samples, those where the surface bends most first. They reach
// past the far edges, so that a broad dab can sit on those as it can on the near ones.
class DabOrder {
 public:
  DabOrder(const GridShape& shape, const FinePlane& surface)
      : across_(shape.width / kSquareSide + 1), down_(shape.height / kSquareSide + 1) {
    const std::vector<std::uint32_t> bends = bends_of(shape, surface);
    constexpr int kClasses = 128;
    std::vector<std::uint8_t> classes(bends.size());
    std::array<int, kClasses + 1> starts{};
    for (int y = 0; y < down_; ++y) {
      for (int x = 0; x < across_; ++x) {
        const auto at = [&](int dx, int dy) {
          return bends[std::clamp(y + dy, 0, down_ - 1) * across_ +
                       std::clamp(x + dx, 0, across_ - 1)];
        };
        const bool rim = x == 0 || y == 0 || x + 2 >= across_ || y + 2 >= down_;
        const std::uint32_t sum = (4 + 2 * at(0, 0) + at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1))
                                  << (rim ? 2 : 0);
        const int shift = static_cast<int>(std::bit_width(sum)) - 3;
        const int rank = kClasses - 1 - (4 * shift + static_cast<int>(sum >> shift));
        classes[y * across_ + x] = static_cast<std::uint8_t>(rank);
        ++starts[rank + 1];
      }
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    squares_.resize(classes.size());
    ranks_.resize(classes.size());
    for (int square = 0; square < std::ssize(classes); ++square) {
      ranks_[square] = starts[classes[square]]++;
      squares_[ranks_[square]] = square;
    }
  }

  // Some places lie outside the grid.
  [[nodiscard]] std::uint32_t places(int brush) const {
    return static_cast<std::uint32_t>(squares_.size()) * side_of(brush) * side_of(brush);
  }

  [[nodiscard]] std::uint32_t place_of(const Dab& dab) const {
    const int side = side_of(dab.brush);
    const int pitch = kBrushes[dab.brush].pitch;
    const int rank = ranks_[dab.y / kSquareSide * across_ + dab.x / kSquareSide];
    return (rank * side + dab.y % kSquareSide / pitch) * side + dab.x % kSquareSide / pitch;
  }

  [[nodiscard]] Dab dab_at(int brush, int place) const {
    const int side = side_of(brush);
    const int pitch = kBrushes[brush].pitch;
    const int square = squares_[place / (side * side)];
    return {brush, square % across_ * kSquareSide + place % side * pitch,
            square / across_ * kSquareSide + place / side % side * pitch};
  }

 private:
  static int side_of(int brush) { return kSquareSide / kBrushes[brush].pitch; }

  [[nodiscard]] std::vector<std::uint32_t> bends_of(const GridShape& shape,
                                                    const FinePlane& surface) const {
    std::vector<std::uint32_t> bends(static_cast<std::size_t>(across_) * down_);
    with_wide_vectors([&, width = shape.width] {
      std::vector<std::uint32_t> columns(across_ * kSquareSide);
      for (int y = 0; y < shape.height; ++y) {
        const std::int32_t* row = &surface[y * width];
        const std::int32_t* above = y > 0 ? row - width : row;
        const std::int32_t* below = y + 1 < shape.height ? row + width : row;
        std::uint32_t* __restrict sums = columns.data();
        for (int x = 1, end = width - 1; x < end && y > 0 && y + 1 < shape.height; ++x) {
          sums[x] += (std::abs(row[x - 1] + row[x + 1] - 2 * row[x]) +
                      std::abs(above[x] + below[x] - 2 * row[x])) >>
                     4;
        }
        if (y % kSquareSide < kSquareSide - 1 && y + 1 < shape.height) continue;
        for (int x = 0; x < across_; ++x) {
          bends[y / kSquareSide * across_ + x] =
              sums[4 * x] + sums[4 * x + 1] + sums[4 * x + 2] + sums[4 * x + 3];
        }
        std::ranges::fill(columns, 0);
      }
    });
    return bends;
  }

  int across_;
  int down_;
  std::vector<int> squares_;
  std::vector<int> ranks_;
};

// Whether the surface is a hollow or a mound at a place: dabs tend to sharpen both.
int bend_at(const GridShape& shape, const FinePlane& surface, int x, int y) {
  const auto at = [&](int dx, int dy) {
    return surface[std::clamp(y + dy, 0, shape.height - 1) * shape.width +
                   std::clamp(x + dx, 0, shape.width - 1)];
  };
  return at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) > 4 * at(0, 0) ? 1 : 0;
}

// A decoder's `dabs` start empty. An encoder's are in order of brush and place.
template <class Coder>
void code_dabs(Coder& coder, const DabOrder& order, const GridShape& shape,
               const FinePlane& surface, std::vector<Dab>& dabs) {
  IntegerModel counts;
  IntegerModel strengths;
  std::array<BitModel, 2> signs{};
  std::size_t next = 0;
  for (int brush = 0; brush < std::ssize(kBrushes); ++brush) {
    const std::uint64_t count = counts.code(coder, std::ranges::count(dabs, brush, &Dab::brush));
    if (count > shape.size()) throw_damaged("a seal has more dabs than samples");
    if (!Coder::kEncodes) dabs.resize(next + count);
    const std::uint32_t places = order.places(brush);
    // Eight times a running mean of the gaps.
    std::uint64_t mean = 2 * places / (count + 1);
    std::uint64_t place = 0;
    for (const std::size_t end = next + count; next < end; ++next) {
      Dab& dab = dabs[next];
      const std::uint64_t gap = Coder::kEncodes ? order.place_of(dab) - place : 0;
      const int low_bits = static_cast<int>(std::bit_width(mean >> 5));
      // The chance of going on by another 2^low_bits places, if gaps are geometric.
      const auto onward = static_cast<Probability>(
          std::max<std::uint64_t>((mean << 16) / (mean + (std::uint64_t{9} << low_bits)), 1 << 12));
      std::uint64_t high = 0;
      while (place + (high << low_bits) < places && coder.code(onward, gap >> low_bits > high))
        ++high;
      const std::uint64_t coded = high << low_bits | code_plain_bits(coder, low_bits, gap);
      place += coded;
      if (place >= places) throw_damaged("a dab lies outside its grid");
      mean += coded - (mean >> 3);
      const std::int32_t strength = dab.strength;
      dab = order.dab_at(brush, static_cast<int>(place));
      const std::uint64_t size = strengths.code(coder, std::abs(strength) - 1) + 1;
      if (size > kMaxDabStrength) throw_damaged("a dab is too strong");
      const bool down = coder.code(signs[bend_at(shape, surface, dab.x, dab.y)], strength < 0);
      dab.strength = static_cast<std::int32_t>(down ? -size : size);
    }
  }
}

}  // namespace

std::int32_t dab_unit(const HeightScale& scale, std::int32_t tolerance) {
  const std::int64_t bin = scale.fine_size(2 * std::int64_t{std::min(tolerance, scale.span())} + 1);
  return static_cast<std::int32_t>(bin * 3 >> 3);
}

void add_dabs(std::span<const Dab> dabs, std::int32_t unit, const GridShape& shape,
              FinePlane& surface) {
  for (const Dab& dab : dabs) {
    for_each_dabbed(dab, unit, shape.width, shape.height,
                    [&](int at, std::int32_t change) { surface[at] += change; });
  }
}

Bytes encode_dabs(std::vector<Dab> dabs, const GridShape& shape, const FinePlane& surface) {
  const DabOrder order(shape, surface);
  std::ranges::sort(dabs, {}, [&](const Dab& dab) {
    return std::tuple(dab.brush, order.place_of(dab), dab.strength);
  });
  RangeEncoder coder;
  code_dabs(coder, order, shape, surface, dabs);
  return coder.finish();
}

std::vector<Dab> decode_dabs(ByteView coded, const GridShape& shape, const FinePlane& surface) {
  std::vector<Dab> dabs;
  RangeDecoder coder(coded);
  code_dabs(coder, DabOrder(shape, surface), shape, surface, dabs);
  return dabs;
}

}  // namespace terrace::inline sealing
