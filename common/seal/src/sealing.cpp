#include "terrace/seal/sealing.hpp"

#include "held_grid.hpp"
#include "rate_guess.hpp"
#include "terrace/core/error.hpp"
#include "terrace/wavelet/spiht_encoder.hpp"
#include "terrace/wavelet/stream_layout.hpp"

namespace terrace::inline sealing {
namespace {

// Rates are in hundredths of a bit a sample.
struct Habits {
  int most_rate_for_dabs;        // above it they lose by so much that they are not tried
  int least_rate_for_narrowing;  // below it dabs win, and nothing else is tried
};
// Dabs on a long SPIHT stream look better than a narrowing seal, and the stream's many stops serve
// as stages. But it is the slower to decode, so a direct answer leaves it sooner.
constexpr Habits kSmoothHabits{65, 55};
constexpr Habits kDirectHabits{45, 15};
// A seal of more than this gets a looser stage before it. Stages under it cost over a tenth.
constexpr int kLeastRateForStage = 100;
constexpr std::size_t kLeastBytesForFirstStage = 100;
constexpr std::size_t kMaxStages = 4;
// Of a staged answer's bytes, the SPIHT stream gets this part. Most of them save nothing later.
constexpr std::size_t kPreviewShareDivisor = 24;

using Seals = std::vector<MadeSeal>;

std::size_t size_of(const Seals& seals) {
  std::size_t size = 0;
  for (const MadeSeal& seal : seals) size += seal.bytes.size();
  return size;
}

struct StopSurface {
  Stop stop;
  FinePlane surface;
};

// One tile on its way to one tolerance.
class SealChoice {
 public:
  SealChoice(const GridSamples& samples, const SealWish& wish)
      : grid_(samples),
        wish_(wish),
        step_(grid_.scale().step().ticks()),
        tolerance_(std::min(wish.tolerance / step_, 2 * std::min(grid_.scale().span(), 1 << 29))),
        rates_(grid_) {
    if (wish.tolerance < 0) {
      throw Error(Fault::kBadRequest, "a tolerance is negative; give 0 or more");
    }
  }

  [[nodiscard]] Sealing afresh(std::size_t held_length) const {
    const Survey found = survey(held_length);
    const auto cost = [&](const Sealing& sealing) {
      return sealing.size() - std::min(sealing.prefix.size(), held_length);
    };
    const auto on = [&](const Stop& stop, Seals seals) {
      const ByteView prefix = ByteView(found.stream).first(stop.length);
      return Sealing{{prefix.begin(), prefix.end()}, std::move(seals)};
    };
    std::optional<Sealing> best;
    if (found.dip && is_enough(found.dip->stop)) {
      best = on(found.dip->stop, {});
    } else if (found.dip) {
      HeldGrid held(grid_, found.dip->stop, found.dip->surface);
      if (auto dabs = dabbed(held, tolerance_)) best = on(found.dip->stop, *std::move(dabs));
    }
    if (best &&
        800 * cost(*best) <= habits().least_rate_for_narrowing * grid_.shape().wanted_count()) {
      return *best;
    }
    HeldGrid held(grid_, found.base.stop, found.base.surface);
    Sealing dense = on(found.base.stop, first_stage(held));
    for (MadeSeal& seal : narrowed(held, SealForm::kOpen)) dense.seals.push_back(std::move(seal));
    if (!best) return dense;
    // In per cent: a direct answer pays one for each kilobyte of SPIHT, to decode sooner.
    const std::size_t weight = direct() ? 100 + best->prefix.size() / 1000 : 94;
    return cost(*best) * weight <= cost(dense) * 100 ? *best : dense;
  }

  [[nodiscard]] Seals further(const SealedView& view) const {
    const auto held = [&] { return HeldGrid(view, grid_.shape(), &grid_); };
    HeldGrid first = held();
    if (first.narrowed()) return narrowed(first, SealForm::kCut);
    std::optional<Seals> best = may_dab() ? dabbed(first, tolerance_) : std::nullopt;
    for (const SealForm form : {SealForm::kCut, SealForm::kOpen}) {
      HeldGrid again = held();
      Seals tried = narrowed(again, form);
      if (!best || size_of(tried) < size_of(*best)) best = std::move(tried);
    }
    return *best;
  }

 private:
  struct Survey {
    Bytes stream;
    StopSurface base;                // for a narrowing seal
    std::optional<StopSurface> dip;  // where the stream and its dabs together should cost least
  };

  [[nodiscard]] bool staged() const { return wish_.aim == SealAim::kStaged; }
  [[nodiscard]] bool direct() const { return wish_.aim == SealAim::kDirect; }
  [[nodiscard]] Habits habits() const { return direct() ? kDirectHabits : kSmoothHabits; }
  [[nodiscard]] bool may_dab() const {
    return rates_.at(tolerance_) <= habits().most_rate_for_dabs;
  }

  [[nodiscard]] bool is_enough(const Stop& stop) const {
    const std::int64_t room = wish_.sides != 0 ? border_room(stop.error / step_) : 0;
    return stop.error + room * step_ <= wish_.tolerance;
  }

  // Samples on the borders that are within the tolerance, but leave no room for a join.
  [[nodiscard]] std::size_t rim_strays(const FinePlane& surface) const {
    const GridShape& shape = grid_.shape();
    std::size_t count = 0;
    for (int y = 0; y < shape.height; ++y) {
      const int stride = y == 0 || y + 1 == shape.height ? 1 : std::max(shape.width - 1, 1);
      for (int x = 0; x < shape.width; x += stride) {
        const int at = y * shape.width + x;
        if (!shape.wants(at) || depth_from(wish_.sides, x, y, shape.width, shape.height) > 0)
          continue;
        const std::int32_t miss = std::abs(grid_.scale().to_steps(surface[at]) - grid_.steps()[at]);
        count += miss <= tolerance_ && miss > tolerance_ - border_room(tolerance_) ? 1 : 0;
      }
    }
    return count;
  }

  // Encodes no more of the SPIHT stream than the choice needs.
  [[nodiscard]] Survey survey(std::size_t held_length) const {
    const std::size_t samples = grid_.shape().wanted_count();
    const std::size_t preview =
        staged() ? samples * rates_.at(tolerance_) / 800 / kPreviewShareDivisor : 0;
    // A seal's place in a plan, and its head.
    constexpr std::size_t kSealOverhead = 16;
    std::size_t least =
        may_dab() ? kSealOverhead + 2 * samples * habits().most_rate_for_dabs / 800 : 0;
    Survey found;
    const auto fresh = [&](std::size_t length) { return length - std::min(length, held_length); };
    found.stream = encode_stops(grid_, [&](const Stop& stop, const FinePlane& surface, bool last) {
      if (found.base.surface.empty() || found.base.stop.length < preview ||
          stop.length <= held_length) {
        found.base = {stop, surface};
      }
      // The head alone is a level square, which no join could fit to its neighbours.
      const bool only_head = stop.length <= kMaxHeadBytes;
      if (only_head && wish_.sides != 0 && !last && (least > 0 || is_enough(stop))) return true;
      std::size_t cost = fresh(stop.length);
      if (is_enough(stop)) {
        if (cost <= least || !found.dip) found.dip = {stop, surface};
        return false;
      }
      if (least > 0 && stop.error / step_ <= 8 * std::int64_t{tolerance_} + 4) {
        // A dab takes a little over a byte, and mends most of a cluster of strays. They are
        // reckoned a little dearer, as a longer stream gives the better picture.
        const Strays strays = grid_.strays(surface, tolerance_);
        cost += kSealOverhead + (80 * strays.lone + 14 * (strays.all - strays.lone)) / 64;
        cost += rim_strays(surface) / 2;
        if (cost < least) {
          least = cost;
          found.dip = {stop, surface};
        }
      }
      // The next stop is about a fifth longer.
      return stop.length < std::max(preview, held_length) ||
             fresh(stop.length + stop.length / 4) < least;
    });
    return found;
  }

  [[nodiscard]] std::optional<Seals> dabbed(HeldGrid& held, std::int32_t tolerance) const {
    auto bytes = held.seal(SealForm::kDabs, tolerance, wish_.sides);
    if (!bytes) return std::nullopt;
    return Seals{{{SealForm::kDabs, tolerance * step_}, *std::move(bytes)}};
  }

  // A few dabs halve the bound of the preview.
  [[nodiscard]] Seals first_stage(HeldGrid& held) const {
    const std::int32_t looser = held.error() / 2;
    if (!staged() || held.bytes() < kLeastBytesForFirstStage || looser / 3 <= tolerance_) return {};
    return dabbed(held, looser).value_or(Seals());
  }

  // Each stage's bins hold three of the next one's, which wastes least.
  [[nodiscard]] Seals narrowed(HeldGrid& held, SealForm form) const {
    std::vector<std::int32_t> stages = {std::min(tolerance_, kMaxNarrowTolerance)};
    while (staged() && stages.size() <= kMaxStages &&
           rates_.at(stages.back()) > kLeastRateForStage) {
      const std::int32_t looser = 3 * stages.back() + 1;
      if (looser > std::min(held.error() / 3, kMaxNarrowTolerance)) break;
      stages.push_back(looser);
    }
    Seals seals;
    for (; !stages.empty(); stages.pop_back(), form = SealForm::kCut) {
      auto bytes = held.seal(form, stages.back(), 0);
      if (!bytes) bytes = held.seal(form = SealForm::kOpen, stages.back(), 0);
      seals.push_back({{form, stages.back() * step_}, *std::move(bytes)});
    }
    return seals;
  }

  ScaledGrid grid_;
  SealWish wish_;
  Ticks step_;
  std::int32_t tolerance_;  // in steps
  RateGuess rates_;
};

}  // namespace

std::size_t Sealing::size() const {
  return prefix.size() + size_of(seals);
}

Sealing seal_afresh(const GridSamples& samples, const SealWish& wish, std::size_t held_length) {
  return SealChoice(samples, wish).afresh(held_length);
}

Seals seal_further(const GridSamples& samples, const SealedView& held, const SealWish& wish) {
  return SealChoice(samples, wish).further(held);
}

std::optional<Bytes> make_seal(const GridSamples& samples, const SealedView& held,
                               const SealOrder& order, Sides sides) {
  const ScaledGrid grid(samples);
  const Ticks step = grid.scale().step().ticks();
  if (order.tolerance < 0 || order.tolerance % step != 0) return std::nullopt;
  return HeldGrid(held, samples.shape, &grid).seal(order.form, order.tolerance / step, sides);
}

}  // namespace terrace::inline sealing
