#include "held_grid.hpp"

#include <utility>

#include "dab_search.hpp"
#include "terrace/core/wide_vectors.hpp"
#include "terrace/wavelet/spiht_decoder.hpp"

namespace terrace::inline sealing {
namespace {

// Past one dab for this many samples, a narrowing seal is much the smaller.
constexpr std::size_t kLeastSamplesPerDab = 16;
constexpr std::size_t kSpareDabs = 16;

}  // namespace

HeldGrid::HeldGrid(const SealedView& grid, const GridShape& shape, const ScaledGrid* truth)
    : shape_(shape), truth_(truth), bytes_(grid.prefix.size()) {
  check_grid(shape);
  const StreamLayout layout = read_decodable_layout(grid.prefix);
  if (layout.stops.back().length != bytes_) throw_damaged("a seal does not sit on a stop");
  scale_ = layout.head.scale;
  if (truth != nullptr && truth->scale() != scale_)
    throw_damaged("a grid stream is of other heights");
  surface_ = layout.segments.empty() ? FinePlane(shape.size()) : last_surface(layout, shape);
  error_ = layout.stops.back().error / scale_.step().ticks();
  for (const ByteView bytes : grid.seals) {
    const std::optional<SealParts> seal = split_seal(bytes);
    if (!seal || !seal->whole) throw_damaged("a seal sits on a part of another");
    apply(*seal);
    bytes_ += bytes.size();
  }
}

HeldGrid::HeldGrid(const ScaledGrid& truth, const Stop& stop, FinePlane surface)
    : shape_(truth.shape()),
      truth_(&truth),
      scale_(truth.scale()),
      surface_(std::move(surface)),
      error_(stop.error / scale_.step().ticks()),
      bytes_(stop.length) {}

void HeldGrid::clamp_surface() {
  with_wide_vectors([values = std::span(surface_), scale = scale_] {
    for (std::int32_t& value : values) value = HeightScale(scale).clamp_fine(value);
  });
}

StepPlane HeldGrid::picture() const {
  return intervals_ ? intervals_->heights() : scale_.steps_of(surface_);
}

Intervals& HeldGrid::intervals() {
  if (!intervals_) intervals_.emplace(shape_, scale_, std::exchange(surface_, {}), error_, truth_);
  return *intervals_;
}

void HeldGrid::apply(const SealParts& seal) {
  if (seal.head.form != SealForm::kDabs) {
    intervals().decode(seal);
    return;
  }
  if (narrowed()) throw_damaged("dabs sit on a narrowing seal");
  clamp_surface();
  add_dabs(decode_dabs(seal.coded, shape_, surface_), dab_unit(scale_, seal.head.tolerance), shape_,
           surface_);
  error_ = seal.head.tolerance;
}

StepPlane HeldGrid::heights(ByteView part) && {
  if (const std::optional<SealParts> seal = split_seal(part)) {
    if (seal->whole) {
      apply(*seal);
    } else if (seal->head.form != SealForm::kDabs) {
      StepPlane before = picture();
      return intervals().decode_part(*seal, std::move(before));
    }
  }
  return intervals_ ? intervals_->heights() : scale_.steps_of(std::move(surface_));
}

// The less is held, the more of a seal's work is on coarse lattices.
int HeldGrid::levels_for(SealForm form) const {
  const std::size_t samples_per_byte = shape_.size() / bytes_;
  const int levels = form == SealForm::kOpen ? (samples_per_byte > 400 ? 5 : 3)
                     : samples_per_byte > 24 ? 3
                     : samples_per_byte >= 6 ? 2
                                             : 1;
  const auto side = static_cast<unsigned>(std::max(shape_.width, shape_.height));
  // A lattice of fewer than 8 samples each way does not repay its models.
  return std::clamp(static_cast<int>(std::bit_width(side / 8)) - 1, 1,
                    bytes_ <= kMaxHeadBytes ? kMaxSealLevels - 1 : levels);
}

std::optional<Bytes> HeldGrid::seal(SealForm form, std::int32_t tolerance, Sides sides) {
  Bytes bytes;
  if (form == SealForm::kDabs) {
    if (narrowed()) return std::nullopt;
    clamp_surface();
    const auto dabs = find_dabs(*truth_, surface_, tolerance, sides,
                                shape_.wanted_count() / kLeastSamplesPerDab + kSpareDabs);
    if (!dabs) return std::nullopt;
    bytes = join_seal({form, sides, tolerance}, encode_dabs(*dabs, shape_, surface_));
    add_dabs(*dabs, dab_unit(scale_, tolerance), shape_, surface_);
    error_ = tolerance;
  } else {
    const bool cut = form == SealForm::kCut;
    if (tolerance > kMaxNarrowTolerance ||
        (cut && !can_cut(std::min(error(), scale_.span()), tolerance))) {
      return std::nullopt;
    }
    const StepPlane before = cut ? StepPlane() : picture();
    bytes = intervals().encode({cut ? Binning::kCut : Binning::kOpen, tolerance, levels_for(form)},
                               before);
  }
  bytes_ += bytes.size();
  return bytes;
}

}  // namespace terrace::inline sealing
