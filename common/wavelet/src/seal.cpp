#include "terrace/wavelet/seal.hpp"

#include <limits>
#include <optional>
#include <string>

#include "seal_pass.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/wide_vectors.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "terrace/wavelet/scaled_grid.hpp"
#include "terrace/wavelet/spiht_decoder.hpp"
#include "terrace/wavelet/spiht_encoder.hpp"

namespace terrace::inline wavelet {
namespace {

// Seals the stops of one stream to one tolerance.
class Sealer {
 public:
  Sealer(const GridSamples& samples, Ticks tolerance)
      : grid_(samples),
        wanted_(samples.shape.wanted_count()),
        tolerance_(std::min(tolerance / grid_.scale().step().ticks(), grid_.scale().span())) {
    if (tolerance < 0) throw Error(Fault::kBadRequest, "a tolerance is negative; give 0 or more");
  }

  void check_stream(const StreamLayout& layout) const {
    if (grid_.scale() != layout.head.scale) throw_damaged("a grid stream is of other heights");
  }

  [[nodiscard]] const ScaledGrid& grid() const { return grid_; }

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
// or the last stop that the client holds. The other is where few samples are still astray.
class StopChoice {
 public:
  StopChoice(const Sealer& sealer, Ticks tolerance, std::size_t held_length)
      : sealer_(sealer), tolerance_(tolerance), held_length_(held_length) {}

  [[nodiscard]] bool has_base() const { return base_.has_value(); }
  [[nodiscard]] bool is_preview(const Stop& stop) const {
    constexpr std::size_t kSamplesPerPreviewByte = 512;
    return stop.length >= sealer_.grid().shape().size() / kSamplesPerPreviewByte;
  }
  [[nodiscard]] bool may_be_in_dip(const Stop& stop) const {
    return stop.error <= 6 * (std::int64_t{tolerance_} + sealer_.grid().scale().step().ticks() / 2);
  }

  // Takes note of a stop that needs no seal.
  void offer_plain(const Stop& stop) {
    if (stop.error > tolerance_) return;
    offer({stop.length, stop.error, {}});
    if (least_ <= dip_cost_) dip_.reset();
    dip_cost_ = std::min(dip_cost_, least_);
  }

  // For the base, and then each stop that may be in the dip. Returns whether a later one can win.
  bool consider(const Stop& stop, const FinePlane& surface) {
    if (stop.error <= tolerance_ || new_bytes(stop.length) >= dip_cost_) return false;
    if (!base_) base_ = {stop, surface};
    const auto estimate = sealer_.estimate(surface);
    if (estimate && new_bytes(stop.length) + *estimate < dip_cost_) {
      dip_cost_ = new_bytes(stop.length) + *estimate;
      dip_ = {stop, surface};
    }
    // The next stop is about a fifth longer.
    return new_bytes(stop.length + stop.length / 6) < dip_cost_;
  }

  Seal best() && {
    // Each seal takes time. Under half a bit a sample the dip wins, and its estimate is close.
    if (base_ && (!dip_ || (dip_->stop != base_->stop && dip_cost_ > sealer_.wanted() / 16))) {
      offer(sealer_.seal(base_->stop, base_->surface));
    }
    if (dip_ && dip_cost_ - dip_cost_ / 16 < least_) offer(sealer_.seal(dip_->stop, dip_->surface));
    return std::move(best_);
  }

 private:
  struct Candidate {
    Stop stop;
    FinePlane surface;
  };

  [[nodiscard]] std::size_t new_bytes(std::size_t length) const {
    return length - std::min(length, held_length_);
  }

  void offer(Seal seal) {
    const std::size_t cost = new_bytes(seal.prefix_length) + seal.bytes.size();
    if (cost < least_ || (cost == least_ && seal.error < best_.error)) {
      least_ = cost;
      best_ = std::move(seal);
    }
  }

  const Sealer& sealer_;
  Ticks tolerance_;
  std::size_t held_length_;
  Seal best_;
  std::size_t least_ = std::numeric_limits<std::size_t>::max();  // what `best_` costs
  std::optional<Candidate> base_;
  std::optional<Candidate> dip_;
  std::size_t dip_cost_ = least_;
};

}  // namespace

SealedStream encode_sealed(const GridSamples& samples, Ticks tolerance) {
  const Sealer sealer(samples, tolerance);
  StopChoice choice(sealer, tolerance, 0);
  Bytes prefix =
      encode_stops(sealer.grid(), [&](const Stop& stop, const FinePlane& surface, bool last) {
        choice.offer_plain(stop);
        const bool worth =
            choice.has_base() ? choice.may_be_in_dip(stop) : choice.is_preview(stop) || last;
        return worth ? choice.consider(stop, surface) : stop.error > tolerance;
      });
  Seal seal = std::move(choice).best();
  prefix.resize(seal.prefix_length);
  return {std::move(prefix), std::move(seal)};
}

Seal choose_seal(const GridSamples& samples, ByteView stream, Ticks tolerance,
                 std::size_t held_length) {
  const StreamLayout layout = read_decodable_layout(stream);
  const Sealer sealer(samples, tolerance);
  sealer.check_stream(layout);
  StopChoice choice(sealer, tolerance, held_length);
  const std::vector<Stop>& stops = layout.stops;
  for (const Stop& stop : stops) choice.offer_plain(stop);
  std::size_t base = 0;
  while (base + 1 < stops.size() &&
         (!choice.is_preview(stops[base]) || stops[base + 1].length <= held_length)) {
    ++base;
  }
  std::vector<std::size_t> worth = {base};
  for (std::size_t stop = base + 1; stop < stops.size(); ++stop) {
    if (choice.may_be_in_dip(stops[stop])) worth.push_back(stop);
  }
  visit_stops(layout, samples.shape, worth, [&](std::size_t stop, const FinePlane& surface) {
    return choice.consider(stops[stop], surface);
  });
  return std::move(choice).best();
}

Seal make_seal(const GridSamples& samples, ByteView stream, std::size_t prefix_length,
               Ticks tolerance) {
  const StreamLayout layout = read_layout(stream.first(std::min(prefix_length, stream.size())));
  if (layout.stops.empty() || layout.stops.back().length != prefix_length) {
    throw Error(Fault::kBadRequest, "the grid stream has no stop at byte " +
                                        std::to_string(prefix_length) +
                                        "; ask for the tile afresh");
  }
  const Sealer sealer(samples, tolerance);
  sealer.check_stream(layout);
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

}  // namespace terrace::inline wavelet
