#include "grid_selection.hpp"

#include <queue>
#include <utility>

#include "mask_selection.hpp"
#include "patch_selection.hpp"
#include "seal_selection.hpp"
#include "stream_versions.hpp"
#include "terrace/core/rounding.hpp"

namespace terrace::inline query {
namespace {

// One tile has no border to join.
bool joins(const Planning& planning, const std::vector<Piece>& pieces) {
  return planning.reads(StreamKind::kStackedSeal) && pieces.size() > 1;
}

// The stops of a pick, each with its tile's whole bound there.
std::vector<Stop> bounded_stops(const Planning& planning, const Pick& pick, bool joined) {
  std::vector<Stop> stops = list_stops(*pick.bytes);
  const Sides sides = joined ? planning.source().joined_sides(pick.id.tile, pick.id.footprint) : 0;
  const Step step = bound_of({*pick.bytes}).step;
  for (Stop& stop : stops) {
    stop.error =
        round_error_up(1.0 * pick.base_error + joined_bound({step, stop.error}, sides).error);
  }
  return stops;
}

void stop_at(Pick& pick, const Stop& stop) {
  pick.length = stop.length;
  pick.error = stop.error;
}

Picks seal_pieces(const Planning& planning, const std::vector<Piece>& pieces, Ticks tolerance) {
  return planning.choose_for_each(
      pieces, StreamKind::kGrid, [&](const Piece& piece, const Footprint& footprint) {
        return raster_picker_for(planning)(planning, piece, footprint, tolerance,
                                           planning.aim(pieces.size()));
      });
}

// Seals that the client has whole, and that are within `tolerance`.
std::optional<Picks> held_seals_within(const Planning& planning, const Piece& piece,
                                       const Footprint& footprint, Ticks tolerance) {
  const auto is_enough = [&](const Prefix& seal) {
    return seal.id.footprint == footprint &&
           seal.id.orders.back().tolerance <= tolerance - planning.level_error(piece);
  };
  if (std::ranges::none_of(planning.held(StreamKind::kStackedSeal, piece.key), is_enough))
    return std::nullopt;
  Picks picks =
      raster_picker_for(planning)(planning, piece, footprint, tolerance, SealAim::kSmooth);
  const bool sealed = picks.back().id.kind == StreamKind::kStackedSeal;
  return sealed && missing_bytes(picks) == 0 ? std::optional(std::move(picks)) : std::nullopt;
}

std::vector<Piece> cover_on_level(const Planning& planning, int level) {
  return planning.cover(planning.region(), [&](const Piece& piece) {
    return piece.leaf() || piece.key.level <= level;
  });
}

// Moves the stream with the worst error on to its next better stop, while `allowance` lasts.
void spend(const Planning& planning, std::span<Pick> picks, bool joined, std::int64_t allowance) {
  std::priority_queue<std::pair<Ticks, std::size_t>> worst;
  std::vector<std::vector<Stop>> stops;
  for (std::size_t i = 0; i < picks.size(); ++i) {
    worst.emplace(picks[i].error, i);
    stops.push_back(bounded_stops(planning, picks[i], joined));
  }
  while (!worst.empty()) {
    const std::size_t i = worst.top().second;
    worst.pop();
    const auto better = std::ranges::find_if(stops[i], [&](const Stop& stop) {
      return stop.length > picks[i].length && stop.error < picks[i].error;
    });
    if (better == stops[i].end()) continue;
    Pick moved = picks[i];
    stop_at(moved, *better);
    const auto cost = static_cast<std::int64_t>(moved.missing() - picks[i].missing());
    if (cost > allowance) continue;
    allowance -= cost;
    picks[i] = std::move(moved);
    worst.emplace(picks[i].error, i);
  }
}

// Plain stops on one level; just the first ones if even those are over the budget.
Selection select_stops(const Planning& planning, const Selection& masks,
                       const std::vector<Piece>& pieces, std::uint64_t budget) {
  Selection least = masks;
  least.joined = joins(planning, pieces);
  least.add(planning.choose_for_each(
      pieces, StreamKind::kGrid, [&](const Piece& piece, const Footprint& footprint) {
        Pick pick = pick_grid(planning, piece, footprint);
        const auto stops = bounded_stops(planning, pick, least.joined);
        // The head alone is a level square, which no join could fit to its neighbours.
        stop_at(pick, stops[least.joined && stops.size() > 1 ? 1 : 0]);
        return Picks{pick};
      }));
  const auto spare = [&](const Selection& selection) {
    return static_cast<std::int64_t>(budget) -
           static_cast<std::int64_t>(planning.wire_bytes(selection));
  };
  // Framing grows with the data, so what a first try overspends comes off the next.
  for (std::int64_t allowance = spare(least); allowance >= 0;) {
    Selection tried = least;
    spend(planning, std::span(tried.picks).subspan(masks.picks.size()), tried.joined, allowance);
    const std::int64_t left = spare(tried);
    if (left >= 0) return tried;
    allowance += std::min(left, -allowance / 256);
  }
  return least;
}

// Seals reach a bound in fewer bytes than stops do, so look for a tolerance below `best`'s.
Selection tighten_with_seals(const Planning& planning, Selection best, std::uint64_t budget,
                             const std::function<Selection(Ticks)>& select) {
  // Tolerances are whole steps that grow by a fixed part, so that other budgets reuse the seals.
  const int growth_divisor = planning.reads(StreamKind::kStackedSeal) ? 24 : 10;
  const DatasetInfo& dataset = planning.source().dataset();
  std::vector<Ticks> tolerances;
  for (std::int64_t steps = 0; steps * dataset.precision.ticks() + dataset.loss < best.error();
       steps += 1 + steps / growth_divisor) {
    tolerances.push_back(static_cast<Ticks>(steps * dataset.precision.ticks() + dataset.loss));
  }
  // Gallop down from the loosest, then halve the gap.
  std::ptrdiff_t fits = std::ssize(tolerances);
  std::ptrdiff_t too_dear = -1;
  for (std::ptrdiff_t leap = growth_divisor / 3; fits - too_dear > 1; leap *= 2) {
    const std::ptrdiff_t probe = std::max(fits - leap, (fits + too_dear) / 2);
    Selection tried = select(tolerances[probe]);
    if (planning.wire_bytes(tried) > budget) {
      too_dear = probe;
    } else {
      fits = probe;
      if (tried.error() <= best.error()) best = std::move(tried);
    }
  }
  return best;
}

}  // namespace

Selection select_grid(const Planning& planning, Ticks tolerance) {
  const auto pieces = planning.cover(planning.region(), [&](const Piece& piece) {
    const Ticks error = planning.level_error(piece);
    if (!piece.leaf()) return error <= tolerance / 2;
    // The tiles under a leaf have its ground to a centimetre, which helps if its own step is more.
    return error <= tolerance || piece.summary.step <= Step::from_metres(kDefaultPrecision);
  });
  const Picks surfaces = seal_pieces(planning, pieces, tolerance);
  Selection selection = select_masks(planning, 0, surfaces);
  selection.add(surfaces);
  selection.joined = planning.reads(StreamKind::kStackedSeal);
  return selection;
}

Selection select_grid_within(const Planning& planning, const Selection& masks,
                             std::uint64_t budget) {
  // A level with less than this for each tile spends it all on naming them.
  constexpr std::uint64_t kLeastTileBytes = 40;
  Selection best =
      select_stops(planning, masks, cover_on_level(planning, planning.top_level()), budget);
  int best_level = planning.top_level();
  int finest_level = best_level;  // of those that fit
  for (int level = best_level - 1; level >= std::max(0, best_level - 2); --level) {
    const auto pieces = cover_on_level(planning, level);
    const auto is_new = [&](const Piece& piece) {
      return planning.held(StreamKind::kGrid, piece.key).empty();
    };
    if (std::ranges::count_if(pieces, is_new) * kLeastTileBytes > budget) break;
    Selection finer = select_stops(planning, masks, pieces, budget);
    if (planning.wire_bytes(finer) > budget) break;
    finest_level = level;
    if (finer.error() < best.error()) {
      best = std::move(finer);
      best_level = level;
    }
  }
  const auto on_any_level = [&](Ticks tolerance) { return select_grid(planning, tolerance); };
  if (planning.reads(StreamKind::kStackedSeal)) {
    // A seal takes nothing off the error of a level, so with seals the next finer one may win.
    for (int level = best_level; level >= std::max({best_level - 1, finest_level, 1}); --level) {
      const std::vector<Piece> pieces = cover_on_level(planning, level);
      const Selection sealed = tighten_with_seals(planning, best, budget, [&](Ticks tolerance) {
        Selection selection = masks;
        selection.add(seal_pieces(planning, pieces, tolerance));
        selection.joined = true;
        return selection;
      });
      // Drawn over many samples, dabs look like knolls and pits, so they must buy a lot.
      if (sealed.error() <= best.error() / 4 * 3) best = sealed;
    }
    if (best_level > 1 || finest_level > 0 || masks.rough_voids) return best;
    return tighten_with_seals(planning, best, budget, on_any_level);
  }
  if (best_level > 0 || masks.rough_voids) return best;
  Selection sealed = tighten_with_seals(planning, best, budget, on_any_level);
  // On a surface this smooth, the corrections of version 1 look like knolls and pits, so they must
  // buy a lot.
  constexpr std::uint64_t kSmoothSamplesPerByte = 160;
  const bool smooth =
      std::cmp_greater(planning.region().frame().area(), kSmoothSamplesPerByte * budget);
  if (smooth && sealed.error() > best.error() / 4 * 3) return best;
  return sealed;
}

Selection select_grid_automatically(const Planning& planning) {
  constexpr std::int64_t kScreenSamples = 2048;
  const Region& region = planning.region();
  std::int64_t samples = 0;
  for (const Window& part : region.parts_within(planning.source().dataset().extent)) {
    samples += part.area();
  }
  int level = 0;
  while (samples >> 2 * level > kScreenSamples * kScreenSamples) ++level;
  const std::vector<Piece> pieces = cover_on_level(planning, level);
  const bool joined = joins(planning, pieces);
  const Picks surfaces = planning.choose_for_each(
      pieces, StreamKind::kGrid, [&](const Piece& piece, const Footprint& footprint) {
        Pick pick = pick_grid(planning, piece, footprint);
        std::vector<Stop> stops = bounded_stops(planning, pick, joined);
        const std::size_t most = std::max(planning.source().automatic_length(piece.key, footprint),
                                          stops.front().length);
        std::erase_if(stops, [&](const Stop& stop) { return stop.length > most; });
        stop_at(pick, std::ranges::min(stops, {}, &Stop::error));
        if (auto held = held_seals_within(planning, piece, footprint, pick.error)) return *held;
        return patched_if_cheaper(planning, piece, {pick}, std::nullopt, joined);
      });
  Selection selection = select_masks(planning, 0, surfaces);
  selection.add(surfaces);
  selection.joined = joined;
  return selection;
}

}  // namespace terrace::inline query
