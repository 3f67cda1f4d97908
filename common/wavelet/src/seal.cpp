#include "terrace/wavelet/seal.hpp"

#include <limits>
#include <optional>
#include <string>

#include "scaled_grid.hpp"
#include "seal_pass.hpp"
#include "spiht_decoder.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/wide_vectors.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace {
namespace {

// Seals the stops of one stream to one tolerance.
class Sealer {
 public:
  Sealer(const GridSamples& samples, const HeightScale& scale, Ticks tolerance)
      : grid_(samples),
        wanted_(samples.shape.wanted_count()),
        tolerance_(std::min(tolerance / scale.step().ticks(), scale.span())) {
    if (tolerance < 0) throw Error(Fault::kBadRequest, "a tolerance is negative; give 0 or more");
    if (grid_.scale() != scale) throw_damaged("a grid stream is of other heights");
  }

  [[nodiscard]] std::size_t wanted() const { return wanted_; }

  // A seal's bytes, from where it has to correct the surface. Unknown if that is in many places.
  [[nodiscard]] std::optional<std::size_t> estimate(const FinePlane& surface) const {
    const Strays strays = grid_.strays(surface, tolerance_);
    if (is_dense(strays)) return std::nullopt;
    // In 32nds of a bit: a lone stray pays for its position, and one in a cluster much less.
    const std::size_t gap = std::min<std::size_t>(wanted_ / (strays.lone + 1), 1023);
    const std::size_t lone_cost = log_feature(static_cast<std::uint32_t>(gap)) + 70;
    return (strays.lone * lone_cost + (strays.all - strays.lone) * 70) / 256;
  }

  [[nodiscard]] Seal seal(const Stop& stop, const FinePlane& surface) const {
    const SealTerms terms{tolerance_, is_dense(grid_.strays(surface, tolerance_))};
    RangeEncoder coder;
    const StepPlane heights = with_wide_vectors([&] {
      return SealPass(coder, surface, grid_.shape(), grid_.scale(), terms).run(&grid_.steps());
    });
    Seal seal{stop.length, grid_.error_of_heights(heights) * grid_.scale().step().ticks(), {}};
    const Bytes coded = coder.finish();
    put_varint(seal.bytes, 2 * static_cast<std::uint64_t>(tolerance_) + (terms.dense ? 1 : 0));
    put_varint(seal.bytes, coded.size());
    put_bytes(seal.bytes, coded);
    return seal;
  }

 private:
  [[nodiscard]] bool is_dense(Strays strays) const { return strays.all * 100 > wanted_ * 30; }

  ScaledGrid grid_;
  std::size_t wanted_;
  std::int32_t tolerance_;
};

// The total cost has two dips. One is at the base, where the seal does all the work: the preview,
// or the last stop that the client holds. The other is where few samples are still astray. This
// lists the base, then the stops that can be in the second dip.
std::vector<std::size_t> stops_worth_sealing(const StreamLayout& layout, const GridShape& shape,
                                             Ticks tolerance, std::size_t held_length) {
  constexpr std::size_t kSamplesPerPreviewByte = 512;
  const std::vector<Stop>& stops = layout.stops;
  std::size_t base = 0;
  while (base + 1 < stops.size() && (stops[base].length < shape.size() / kSamplesPerPreviewByte ||
                                     stops[base + 1].length <= held_length)) {
    ++base;
  }
  const std::int64_t reach = 6 * (std::int64_t{tolerance} + layout.head.scale.step().ticks() / 2);
  std::vector<std::size_t> worth = {base};
  for (std::size_t stop = base + 1; stop < stops.size(); ++stop) {
    if (stops[stop].error <= reach) worth.push_back(stop);
  }
  return worth;
}

}  // namespace

Seal choose_seal(const GridSamples& samples, ByteView stream, Ticks tolerance,
                 std::size_t held_length) {
  const StreamLayout layout = read_decodable_layout(stream);
  const Sealer sealer(samples, layout.head.scale, tolerance);
  const auto new_bytes = [&](std::size_t length) { return length - std::min(length, held_length); };
  Seal best;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  const auto offer = [&](Seal seal) {
    const std::size_t cost = new_bytes(seal.prefix_length) + seal.bytes.size();
    if (cost < least || (cost == least && seal.error < best.error)) {
      least = cost;
      best = std::move(seal);
    }
  };
  for (const Stop& stop : layout.stops) {
    if (stop.error <= tolerance) offer({stop.length, stop.error, {}});
  }

  struct Candidate {
    Stop stop;
    FinePlane surface;
  };
  std::optional<Candidate> base;
  std::optional<Candidate> dip;
  std::size_t dip_cost = least;
  visit_stops(layout, samples.shape,
              stops_worth_sealing(layout, samples.shape, tolerance, held_length),
              [&](std::size_t number, const FinePlane& surface) {
                const Stop& stop = layout.stops[number];
                if (stop.error <= tolerance || new_bytes(stop.length) >= dip_cost) return false;
                if (!base) base = {stop, surface};
                const auto estimate = sealer.estimate(surface);
                if (estimate && new_bytes(stop.length) + *estimate < dip_cost) {
                  dip_cost = new_bytes(stop.length) + *estimate;
                  dip = {stop, surface};
                }
                // The next stop is about a fifth longer.
                return new_bytes(stop.length + stop.length / 6) < dip_cost;
              });
  if (dip) offer(sealer.seal(dip->stop, dip->surface));
  // Under half a bit a sample the wavelet wins, and coding the base as well would only cost time.
  if (base && (!dip || (dip->stop != base->stop && least > sealer.wanted() / 16))) {
    offer(sealer.seal(base->stop, base->surface));
  }
  return best;
}

Seal make_seal(const GridSamples& samples, ByteView stream, std::size_t prefix_length,
               Ticks tolerance) {
  const StreamLayout layout = read_layout(stream.first(std::min(prefix_length, stream.size())));
  if (layout.stops.empty() || layout.stops.back().length != prefix_length) {
    throw Error(Fault::kBadRequest, "the grid stream has no stop at byte " +
                                        std::to_string(prefix_length) +
                                        "; ask for the tile afresh");
  }
  const Sealer sealer(samples, layout.head.scale, tolerance);
  const Stop& stop = layout.stops.back();
  if (stop.error <= tolerance) return {stop.length, stop.error, {}};
  return sealer.seal(stop, last_surface(layout, samples.shape));
}

std::vector<Ticks> decode_sealed(ByteView prefix, ByteView seal, const GridShape& shape) {
  const StreamLayout layout = read_decodable_layout(prefix);
  if (layout.stops.back().length != prefix.size()) throw_damaged("a seal does not sit on a stop");
  const HeightScale& scale = layout.head.scale;
  if (seal.empty()) return scale.ticks_of(scale.steps_of(last_surface(layout, shape)));
  ByteReader reader(seal);
  const std::uint64_t packed = reader.varint();
  if (packed / 2 > static_cast<std::uint64_t>(scale.span())) {
    throw_damaged("a seal's tolerance is out of range");
  }
  const std::uint64_t length = reader.varint();
  if (length != reader.remaining()) throw_damaged("a seal has the wrong length");
  const SealTerms terms{static_cast<std::int32_t>(packed / 2), packed % 2 != 0};
  const FinePlane surface = last_surface(layout, shape);
  RangeDecoder coder(reader.take(length));
  return scale.ticks_of(with_wide_vectors(
      [&] { return SealPass(coder, surface, shape, scale, terms).run(nullptr); }));
}

}  // namespace terrace
