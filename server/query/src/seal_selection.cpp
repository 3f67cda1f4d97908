#include "seal_selection.hpp"

#include <utility>

#include "patch_selection.hpp"

namespace terrace::inline query {
namespace {

// Each costs encodings, so a client cannot have any number of them tried.
constexpr std::size_t kMaxTriedStacks = 2;

void keep_cheaper(std::optional<Picks>& best, std::optional<Picks> other) {
  if (other && (!best || missing_bytes(*other) < missing_bytes(*best))) best = std::move(other);
}

Pick pick_stream(const Planning& planning, const Piece& piece, const Footprint& footprint,
                 SharedBytes stream) {
  Pick pick = planning.pick({StreamKind::kGrid, piece.key, footprint}, std::move(stream));
  pick.base_error = planning.level_error(piece);
  return pick;
}

// The choices for one footprint of one tile.
class TileSeals {
 public:
  TileSeals(const Planning& planning, const Piece& piece, const Footprint& footprint,
            Ticks tolerance, SealAim aim)
      : planning_(planning),
        piece_(piece),
        source_(planning.source()),
        id_{StreamKind::kGrid, piece.key, footprint},
        base_error_(planning.level_error(piece)),
        left_(std::max(0, tolerance - base_error_)),
        aim_(aim) {}

  [[nodiscard]] Ticks left() const { return left_; }

  [[nodiscard]] Pick grid(SharedBytes stream) const {
    return pick_stream(planning_, piece_, id_.footprint, std::move(stream));
  }

  [[nodiscard]] Picks first_version() const {
    if (planning_.held(StreamKind::kGrid, id_.tile).empty()) {
      auto [prefix, seal] = source_.sealed_grid(id_.tile, id_.footprint, left_);
      return with_seal(grid(std::make_shared<const Bytes>(std::move(prefix))), std::move(seal),
                       left_);
    }
    const Pick whole = grid(source_.grid(id_.tile, id_.footprint));
    std::optional<Picks> best = begun_first_version(whole);
    if (best && missing_bytes(*best) == 0) return *best;
    keep_cheaper(
        best,
        with_seal(whole, source_.best_seal(id_.tile, id_.footprint, left_, whole.held), left_));
    return *best;
  }

  [[nodiscard]] Picks stacked() const {
    const std::optional<Prefix> claimed = planning_.held(id_);
    if (!claimed) return afresh(nullptr);
    std::vector<StreamId> stacks;
    for (const Prefix& prefix : planning_.held(StreamKind::kStackedSeal, id_.tile)) {
      if (prefix.id.footprint == id_.footprint) stacks.push_back(prefix.id);
    }
    const auto tolerance_of = [](const StreamId& id) { return id.orders.back().tolerance; };
    std::ranges::sort(stacks, {},
                      [&](const StreamId& id) { return std::pair(tolerance_of(id), id); });
    const auto loose = std::ranges::upper_bound(stacks, left_, {}, tolerance_of);
    // Most often the same was asked before, and the cache has that answer.
    if (loose != stacks.begin() && tolerance_of(loose[-1]) >= left_ - left_ / 2) {
      if (Picks same = afresh(nullptr); missing_bytes(same) == 0) return same;
    }
    const Pick held = grid(source_.grid_prefix(id_.tile, id_.footprint, claimed->length));
    if (held.held == 0) return afresh(nullptr);

    std::optional<Picks> best = begun_first_version(held);
    const auto is_free = [&] { return best && missing_bytes(*best) == 0; };
    for (auto at = loose;
         at != stacks.begin() && loose - at < std::ptrdiff_t{kMaxTriedStacks} && !is_free();) {
      keep_cheaper(best, begun_stack(held, *--at));
    }
    for (auto at = loose;
         at != stacks.end() && at - loose < std::ptrdiff_t{kMaxTriedStacks} && !is_free(); ++at) {
      std::optional<Picks> stack = begun_stack(held, *at);
      if (!stack) continue;
      const bool whole = missing_bytes(*stack) == 0;
      if (!add_seals(*stack)) continue;
      keep_cheaper(best, std::move(stack));
      // Starting again never beats building on whole intervals.
      if (whole && at->orders.back().form != SealForm::kDabs) return *best;
      if (whole) break;
    }
    if (!is_free()) keep_cheaper(best, afresh(&held));
    return *best;
  }

 private:
  [[nodiscard]] SealWish wish() const {
    return {left_, aim_, source_.joined_sides(id_.tile, id_.footprint)};
  }

  [[nodiscard]] Picks with_seal(Pick under, Seal seal, Ticks tolerance) const {
    under.length = seal.prefix_length;
    const Ticks error = round_error_up(1.0 * base_error_ + seal.error);
    if (seal.bytes.empty()) {
      under.error = error;
      return {under};
    }
    Pick sealing = planning_.pick({StreamKind::kSeal, id_.tile, id_.footprint,
                                   static_cast<std::uint32_t>(seal.prefix_length), tolerance},
                                  std::make_shared<const Bytes>(std::move(seal.bytes)));
    sealing.base_error = sealing.error = error;
    return {under, sealing};
  }

  static bool has_stop(const Pick& held, std::size_t length) {
    return length <= held.held &&
           std::ranges::count(list_stops(*held.bytes), length, &Stop::length) > 0;
  }

  // The loosest good seal of version 1 that the client has begun, on a stop that it still holds.
  [[nodiscard]] std::optional<Picks> begun_first_version(const Pick& held) const {
    std::optional<StreamId> begun;
    for (const auto& [id, length, checksum] : planning_.held(StreamKind::kSeal, id_.tile)) {
      if (id.footprint == id_.footprint && id.tolerance <= left_ && has_stop(held, id.stop) &&
          (!begun || id.tolerance > begun->tolerance)) {
        begun = id;
      }
    }
    if (!begun) return std::nullopt;
    return with_seal(held, source_.seal(*begun), begun->tolerance);
  }

  void push(Picks& stack, const SealOrder& order, SharedBytes bytes) const {
    StreamId id = stack.back().id;
    id.kind = StreamKind::kStackedSeal;
    id.stop = static_cast<std::uint32_t>(stack.front().length);
    id.orders.push_back(order);
    stack.push_back(planning_.pick(id, std::move(bytes)));
  }

  void state_error(Picks& stack) const {
    const PickedStack picked(stack);
    for (Pick& pick : stack) pick.error = 0;
    stack.back().error = round_error_up(1.0 * base_error_ +
                                        joined_bound(bound_of(picked.view()), wish().sides).error);
  }

  [[nodiscard]] Picks afresh(const Pick* held) const {
    std::size_t held_stop = 0;
    if (held != nullptr) {
      for (const Stop& stop : list_stops(ByteView(*held->bytes).first(held->held)))
        held_stop = stop.length;
    }
    Sealing made = source_.sealing(id_.tile, id_.footprint, wish(), held_stop);
    const std::size_t length = made.prefix.size();
    Picks stack{held != nullptr && held->bytes->size() >= length
                    ? *held
                    : grid(std::make_shared<const Bytes>(std::move(made.prefix)))};
    stack.front().length = length;
    for (MadeSeal& seal : made.seals) {
      push(stack, seal.order, std::make_shared<const Bytes>(std::move(seal.bytes)));
    }
    state_error(stack);
    return stack;
  }

  // Empty unless the client has all of the seals under `top`, and a start of that.
  [[nodiscard]] std::optional<Picks> begun_stack(const Pick& held, const StreamId& top) const {
    if (!has_stop(held, top.stop)) return std::nullopt;
    Picks stack{held};
    stack.front().length = top.stop;
    for (const SealOrder& order : top.orders) {
      if (stack.back().missing() > 0) return std::nullopt;
      push(stack, order,
           source_.stacked_seal(id_.tile, id_.footprint, PickedStack(stack).view(), order));
      if (stack.back().held == 0) return std::nullopt;
    }
    state_error(stack);
    return stack;
  }

  // Returns false if the stack would be too high.
  bool add_seals(Picks& stack) const {
    auto more = source_.further_seals(id_.tile, id_.footprint, PickedStack(stack).view(), wish());
    if (stack.size() - 1 + more.size() > limits::kMaxSeals) return false;
    for (MadeSeal& seal : more)
      push(stack, seal.order, std::make_shared<const Bytes>(std::move(seal.bytes)));
    state_error(stack);
    return true;
  }

  const Planning& planning_;
  const Piece& piece_;
  TileSource& source_;
  StreamId id_;  // of the SPIHT stream
  Ticks base_error_;
  Ticks left_;  // of the tolerance, after the tile's level has had its share
  SealAim aim_;
};

}  // namespace

Pick pick_grid(const Planning& planning, const Piece& piece, const Footprint& footprint) {
  return pick_stream(planning, piece, footprint, planning.source().grid(piece.key, footprint));
}

Picks pick_first_seal(const Planning& planning, const Piece& piece, const Footprint& footprint,
                      Ticks tolerance, SealAim aim) {
  return TileSeals(planning, piece, footprint, tolerance, aim).first_version();
}

Picks pick_stacked_seals(const Planning& planning, const Piece& piece, const Footprint& footprint,
                         Ticks tolerance, SealAim aim) {
  const TileSeals seals(planning, piece, footprint, tolerance, aim);
  return patched_if_cheaper(planning, piece, seals.stacked(), seals.left(), true);
}

}  // namespace terrace::inline query
