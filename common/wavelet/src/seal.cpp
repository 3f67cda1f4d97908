#include "terrace/wavelet/seal.hpp"

#include <limits>
#include <string>

#include "seal_pass.hpp"
#include "spiht_decoder.hpp"
#include "terrace/core/error.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "wide_vectors.hpp"

namespace terrace {
namespace {

// Seals the stops of one stream to one tolerance.
class Sealer {
 public:
  Sealer(const GridSamples& samples, const HeightScale& scale, Ticks tolerance)
      : shape_(samples.shape), scale_(scale) {
    if (tolerance < 0) throw Error(Fault::kBadRequest, "a tolerance is negative; give 0 or more");
    if (HeightScale::of(samples) != scale) throw_damaged("a grid stream is of other heights");
    steps_ = scale.steps_of(samples);
    tolerance_ = std::min(tolerance / scale.step().ticks(), scale.span());
  }

  // The share of wanted samples that the surface leaves beyond the tolerance, in 1024ths.
  [[nodiscard]] std::size_t stray_share(const FinePlane& surface) const {
    std::size_t wanted = 0;
    std::size_t strays = 0;
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      if (!shape_.wants(i)) continue;
      ++wanted;
      strays += std::abs(scale_.to_steps(surface[i]) - steps_[i]) > tolerance_ ? 1 : 0;
    }
    return strays * 1024 / std::max<std::size_t>(wanted, 1);
  }

  [[nodiscard]] Seal seal(const Stop& stop, const FinePlane& surface) const {
    const SealTerms terms{tolerance_, stray_share(surface) > 300};
    RangeEncoder coder;
    const StepPlane heights = with_wide_vectors(
        [&] { return SealPass(coder, scale_, shape_, terms).run(surface, &steps_); });
    std::int32_t worst = 0;
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      if (shape_.wants(i)) worst = std::max(worst, std::abs(heights[i] - steps_[i]));
    }
    Seal seal{stop.length, worst * scale_.step().ticks(), {}};
    const Bytes coded = coder.finish();
    put_varint(seal.bytes, 2 * static_cast<std::uint64_t>(tolerance_) + (terms.dense ? 1 : 0));
    put_varint(seal.bytes, coded.size());
    put_bytes(seal.bytes, coded);
    return seal;
  }

 private:
  const GridShape& shape_;
  HeightScale scale_;
  StepPlane steps_;
  std::int32_t tolerance_ = 0;
};

}  // namespace

Seal choose_seal(const GridSamples& samples, ByteView stream, Ticks tolerance,
                 std::size_t held_length) {
  const StreamLayout layout = read_decodable_layout(stream);
  const Sealer sealer(samples, layout.scale, tolerance);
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
  std::size_t preview = 0;
  while (preview < layout.segments.size() &&
         layout.stops[preview].length < samples.shape.size() / 512)
    ++preview;
  visit_stops(layout, samples.shape, preview, [&](std::size_t number, const FinePlane& surface) {
    const Stop& stop = layout.stops[number];
    if (stop.error <= tolerance || new_bytes(stop.length) >= least) return false;
    const std::size_t share = sealer.stray_share(surface);
    if (number == preview || share < 150 || number == layout.segments.size() ||
        stop.length <= 3 * held_length)
      offer(sealer.seal(stop, surface));
    return true;
  });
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
  const Sealer sealer(samples, layout.scale, tolerance);
  const Stop& stop = layout.stops.back();
  if (stop.error <= tolerance) return {stop.length, stop.error, {}};
  return sealer.seal(stop, last_surface(layout, samples.shape));
}

std::vector<Ticks> decode_sealed(ByteView prefix, ByteView seal, const GridShape& shape) {
  const StreamLayout layout = read_decodable_layout(prefix);
  if (layout.stops.back().length != prefix.size()) throw_damaged("a seal does not sit on a stop");
  const HeightScale& scale = layout.scale;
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
      [&] { return SealPass(coder, scale, shape, terms).run(surface, nullptr); }));
}

}  // namespace terrace
