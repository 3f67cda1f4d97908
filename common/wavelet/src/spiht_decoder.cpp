#include "terrace/wavelet/spiht_decoder.hpp"

#include "cdf97.hpp"
#include "spiht_passes.hpp"
#include "terrace/core/wide_vectors.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace::inline wavelet {
namespace {

// Reads decisions from one segment after another, and reports each stop that it reaches.
class SegmentReader {
 public:
  static constexpr bool kEncodes = false;

  // `go_on` is told a stop's number.
  SegmentReader(std::span<const ByteView> segments, std::function<bool(std::size_t)> go_on)
      : segments_(segments), go_on_(std::move(go_on)) {}

  [[nodiscard]] bool ended() const { return ended_; }

  bool code(Probability chance, bool /*unknown*/) {
    if (!coder_.fits(chance) && !ended_) [[unlikely]] {
      reach_stop();
    }
    return !ended_ && coder_.code(chance);
  }

  [[gnu::noinline]] void reach_stop() {
    ended_ = !go_on_(stop_) || stop_ == segments_.size();
    if (!ended_) coder_ = RangeDecoder(segments_[stop_++]);
  }

 private:
  std::span<const ByteView> segments_;
  std::function<bool(std::size_t)> go_on_;
  RangeDecoder coder_{{}};
  std::size_t stop_ = 0;
  bool ended_ = false;
};

}  // namespace

void visit_stops(const StreamLayout& layout, const GridShape& shape,
                 std::span<const std::size_t> stops,
                 const std::function<bool(std::size_t, const FinePlane&)>& visit) {
  check_grid(shape);
  const Subbands bands(shape.width, shape.height);
  FinePlane values(bands.size());
  Cdf97Synthesis synthesis;
  SegmentReader reader(layout.segments, [&](std::size_t stop) {
    if (stop < stops.front()) return true;
    stops = stops.subspan(1);
    return visit(stop, synthesis.surface(values, bands, layout.head.straight_levels)) &&
           !stops.empty();
  });
  with_wide_vectors([&] { SpihtPasses(reader, bands, values, nullptr).run(); });
  while (!reader.ended()) reader.reach_stop();
}

FinePlane last_surface(const StreamLayout& layout, const GridShape& shape) {
  FinePlane last;
  visit_stops(layout, shape, std::array{layout.segments.size()},
              [&](std::size_t, const FinePlane& surface) {
                last = surface;
                return false;
              });
  return last;
}

}  // namespace terrace::inline wavelet
