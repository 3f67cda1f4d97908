#include "terrace/wavelet/spiht_encoder.hpp"

#include <bit>

#include "cdf97.hpp"
#include "smooth_fill.hpp"
#include "spiht_passes.hpp"
#include "terrace/core/wide_vectors.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "terrace/wavelet/stream_layout.hpp"

namespace terrace::inline wavelet {
namespace {

SpihtSource survey_trees(FinePlane coefficients, const Subbands& bands) {
  constexpr std::int32_t kLargest = (2 << kHighestPlane) - 1;
  SpihtSource source{std::move(coefficients), FinePlane(bands.size()), FinePlane(bands.size())};
  std::uint32_t all_bits = 1 << kLowestPlane;
  for (std::int32_t& value : source.coefficients) {
    value = std::clamp(value, -kLargest, kLargest);
    all_bits |= std::abs(value);
  }
  source.top_plane = static_cast<int>(std::bit_width(all_bits)) - 1;
  for (int level = 1; level < kWaveletLevels; ++level) {
    const Subband& extent = bands.band(level, kLowPass);
    for (int orientation = kHighX; orientation <= kHighBoth; ++orientation) {
      for (int y = 0; y < extent.height; ++y) {
        const int row = bands.band(level, orientation).index(0, y);
        const int above = bands.band(level + 1, orientation).index(0, y / 2);
        for (int x = 0; x < extent.width; ++x) {
          const std::int32_t below = source.descendants[row + x];
          std::int32_t& all = source.descendants[above + x / 2];
          std::int32_t& grand = source.grand_descendants[above + x / 2];
          all = std::max({all, below, std::abs(source.coefficients[row + x])});
          grand = std::max(grand, below);
        }
      }
    }
  }
  return source;
}

// Fills segments with decisions, and measures the error of the surface at the end of each.
class StopRecorder {
 public:
  static constexpr bool kEncodes = true;

  StopRecorder(const ScaledGrid& grid, const Subbands& bands, int straight_levels,
               const FinePlane& values, const StopWatcher& watch)
      : grid_(grid),
        watch_(watch),
        bands_(bands),
        straight_levels_(straight_levels),
        values_(values),
        writer_({grid.scale(), straight_levels}),
        capacity_(writer_.capacity()),
        enough_(kSpareBytes + grid.shape().wanted_count() * kUsefulBitRate / 8) {
    ended_ = !watch_(writer_.last_stop(), FinePlane(grid.shape().size()), false);
  }

  [[nodiscard]] bool ended() const { return ended_; }

  bool code(Probability chance, bool bit) {
    if (!coder_.fits(chance, capacity_)) [[unlikely]] {
      close_segment();
    }
    return !ended_ && coder_.code(chance, bit);
  }

  Bytes finish() {
    close_segment(true);
    return writer_.bytes();
  }

 private:
  [[gnu::noinline]] void close_segment(bool exhausted = false) {
    if (ended_) return;
    const FinePlane& surface = synthesis_.surface(values_, bands_, straight_levels_);
    const std::int32_t error = grid_.error_of_surface(surface);
    writer_.add_segment(coder_.finish(), error);
    capacity_ = writer_.capacity();
    const bool last = exhausted || error == 0 || writer_.bytes().size() + capacity_ / 2 >= enough_;
    ended_ = !watch_(writer_.last_stop(), surface, last) || last;
  }

  // Lets a small grid run deeper, where the head and the first stops are much of its bytes.
  static constexpr std::size_t kSpareBytes = 64;

  const ScaledGrid& grid_;
  const StopWatcher& watch_;
  const Subbands& bands_;
  int straight_levels_;
  const FinePlane& values_;
  StreamWriter writer_;
  std::size_t capacity_;
  std::size_t enough_;
  RangeEncoder coder_;
  Cdf97Synthesis synthesis_;
  bool ended_ = false;
};

}  // namespace

Bytes encode_stops(const ScaledGrid& grid, const StopWatcher& watch) {
  const GridShape& shape = grid.shape();
  if (grid.scale().span() == 0) {
    const StreamWriter head({grid.scale(), 0});
    watch(head.last_stop(), FinePlane(shape.size()), true);
    return head.bytes();
  }
  const Subbands bands(shape.width, shape.height);
  FinePlane filled = smoothly_filled(grid);
  const int straight_levels = choose_straight_levels(filled, shape.width, shape.height);
  const SpihtSource source =
      survey_trees(analyse_cdf97(std::move(filled), bands, straight_levels), bands);
  FinePlane values(bands.size());
  StopRecorder recorder(grid, bands, straight_levels, values, watch);
  with_wide_vectors([&] { SpihtPasses(recorder, bands, values, &source).run(); });
  return recorder.finish();
}

Bytes encode_spiht(const GridSamples& samples) {
  return encode_spiht(samples, SIZE_MAX);
}

Bytes encode_spiht(const GridSamples& samples, std::size_t length) {
  return encode_stops(ScaledGrid(samples), [length](const Stop& stop, const FinePlane&, bool) {
    return stop.length < length;
  });
}

}  // namespace terrace::inline wavelet
