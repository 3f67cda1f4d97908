#include <bit>

#include "cdf97.hpp"
#include "smooth_fill.hpp"
#include "spiht_passes.hpp"
#include "stream_layout.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "wide_vectors.hpp"

namespace terrace {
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

  StopRecorder(const HeightScale& scale, const StepPlane& steps, const GridShape& shape,
               const Subbands& bands, const FinePlane& values)
      : scale_(scale),
        steps_(steps),
        bands_(bands),
        values_(values),
        writer_(scale),
        capacity_(writer_.capacity()),
        masks_(steps.size()) {
    for (std::size_t i = 0; i < masks_.size(); ++i) masks_[i] = shape.wants(i) ? -1 : 0;
    wanted_ = static_cast<std::size_t>(std::ranges::count(masks_, -1));
  }

  [[nodiscard]] bool ended() const { return ended_; }

  bool code(Probability chance, bool bit) {
    if (!coder_.fits(chance, capacity_)) [[unlikely]] {
      close_segment();
    }
    return !ended_ && coder_.code(chance, bit);
  }

  Bytes finish() {
    if (!ended_) close_segment();
    return writer_.bytes();
  }

 private:
  [[gnu::noinline]] void close_segment() {
    const FinePlane& surface = synthesis_.surface(values_, bands_);
    const std::int32_t error = with_wide_vectors([&, scale = scale_] {
      std::int32_t worst = 0;
      for (std::size_t i = 0; i < surface.size(); ++i) {
        worst = std::max(worst, std::abs(scale.to_steps(surface[i]) - steps_[i]) & masks_[i]);
      }
      return worst;
    });
    writer_.add_segment(coder_.finish(), error);
    capacity_ = writer_.capacity();
    ended_ = error <= 1 || writer_.bytes().size() * 8 >= wanted_ * 20 / 10 + 512;
  }

  const HeightScale& scale_;
  const StepPlane& steps_;
  const Subbands& bands_;
  const FinePlane& values_;
  StreamWriter writer_;
  std::size_t capacity_;
  std::vector<std::int8_t> masks_;  // all ones where a sample is wanted
  std::size_t wanted_ = 0;
  RangeEncoder coder_;
  Cdf97Synthesis synthesis_;
  bool ended_ = false;
};

}  // namespace

Bytes encode_spiht(const GridSamples& samples) {
  const HeightScale scale = HeightScale::of(samples);
  if (scale.span() == 0) return StreamWriter(scale).bytes();
  const StepPlane steps = scale.steps_of(samples);
  const Subbands bands(samples.shape.width, samples.shape.height);
  const SpihtSource source =
      survey_trees(analyse_cdf97(smoothly_filled(steps, samples.shape, scale), bands), bands);
  FinePlane values(bands.size());
  StopRecorder recorder(scale, steps, samples.shape, bands, values);
  with_wide_vectors([&] { SpihtPasses(recorder, bands, values, &source).run(); });
  return recorder.finish();
}

}  // namespace terrace
