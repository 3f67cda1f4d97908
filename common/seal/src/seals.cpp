#include "terrace/seal/seals.hpp"

#include "held_grid.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/wavelet/stream_layout.hpp"

namespace terrace::inline sealing {
namespace {

Ticks saturated(std::int64_t error) {
  return static_cast<Ticks>(std::min<std::int64_t>(error, limits::kMaxError));
}

Ticks ticks_of(std::int32_t steps, Step step) {
  return saturated(std::int64_t{steps} * step.ticks());
}

SealedView beneath_last(const SealedView& grid) {
  return {grid.prefix, grid.seals.first(grid.seals.size() - 1)};
}

}  // namespace

GridBound bound_of(const SealedView& grid) {
  const StreamLayout layout = read_decodable_layout(grid.prefix);
  const Step step = layout.head.scale.step();
  GridBound bound{step, layout.stops.back().error};
  for (const ByteView bytes : grid.seals) {
    const std::optional<SealParts> seal = split_seal(bytes);
    if (!seal) break;
    const SealHead& head = seal->head;
    const Ticks tolerance = ticks_of(head.tolerance, step);
    if (seal->whole) {
      const bool dabs = head.form == SealForm::kDabs;
      bound = {step, dabs ? tolerance : std::min(tolerance, bound.error), head.sides, true};
    } else if (head.form != SealForm::kDabs) {
      const std::int32_t held = std::min(bound.error / step.ticks(), layout.head.scale.span());
      if (head.tolerance > held - border_room(bound.error / step.ticks())) bound.roomy = 0;
      if (const std::size_t useful = useful_stops(*seal, held); useful > 0) {
        bound = {step, ticks_of(head.stops[useful - 1].error, step)};
      }
      // A sample that the part has narrowed is no worse than the seal's tolerance.
      bound.error = std::max(bound.error, std::min(tolerance, ticks_of(held, step)));
    }
  }
  return bound;
}

JoinedBound joined_bound(const GridBound& bound, Sides sides) {
  const Sides roomy = bound.sealed ? sides & bound.roomy : sides;
  const JoinRoom room{roomy, border_room(bound.error / bound.step.ticks()), bound.step};
  if (roomy == 0 || room.steps == 0) return {bound.error, {}};
  return {bound.sealed ? bound.error : saturated(std::int64_t{bound.error} + room.ticks()), room};
}

std::vector<std::size_t> list_seal_stops(ByteView bytes) {
  const std::optional<SealParts> seal = split_seal(bytes);
  if (!seal) return {};
  std::vector<std::size_t> lengths;
  for (const LatticeStop& stop : seal->head.stops) {
    if (stop.length < seal->coded.size()) lengths.push_back(seal->head_bytes + stop.length);
  }
  if (seal->whole) lengths.push_back(bytes.size());
  return lengths;
}

std::vector<Ticks> decode_grid(const SealedView& grid, const GridShape& shape) {
  const bool plain = grid.seals.empty();
  HeldGrid held(plain ? grid : beneath_last(grid), shape, nullptr);
  const HeightScale scale = held.scale();
  return scale.ticks_of(std::move(held).heights(plain ? ByteView() : grid.seals.back()));
}

}  // namespace terrace::inline sealing
