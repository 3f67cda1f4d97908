#include "grid_selection.hpp"

#include <cmath>
#include <queue>
#include <utility>

#include "mask_selection.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace {
namespace {

Pick pick_grid(const Planning& planning, const Piece& piece, const Footprint& footprint,
               SharedBytes stream) {
  Pick pick = planning.pick({StreamKind::kGrid, piece.key, footprint}, std::move(stream));
  pick.base_error = level_error(piece.key, piece.summary);
  return pick;
}

Pick pick_grid(const Planning& planning, const Piece& piece, const Footprint& footprint) {
  return pick_grid(planning, piece, footprint, planning.source().grid(piece.key, footprint));
}

void stop_at(Pick& pick, const Stop& stop) {
  pick.length = stop.length;
  pick.error = round_error_up(1.0 * pick.base_error + stop.error);
}

Picks with_seal(const Planning& planning, Pick grid, Seal seal, Ticks tolerance) {
  stop_at(grid, {seal.prefix_length, seal.error});
  if (seal.bytes.empty()) return {grid};
  const StreamId id{StreamKind::kSeal, grid.id.tile, grid.id.footprint,
                    static_cast<std::uint32_t>(seal.prefix_length), tolerance};
  Pick sealing = planning.pick(id, std::make_shared<const Bytes>(std::move(seal.bytes)));
  sealing.base_error = sealing.error = std::exchange(grid.error, 0);
  return {grid, sealing};
}

Picks pick_sealed(const Planning& planning, const Piece& piece, const Footprint& footprint,
                  Ticks tolerance) {
  const Ticks left = std::max(0, tolerance - level_error(piece.key, piece.summary));
  if (planning.held(StreamKind::kGrid, piece.key).empty()) {
    auto [prefix, seal] = planning.source().sealed_grid(piece.key, footprint, left);
    const auto stream = std::make_shared<const Bytes>(std::move(prefix));
    return with_seal(planning, pick_grid(planning, piece, footprint, stream), std::move(seal),
                     left);
  }
  const Pick grid = pick_grid(planning, piece, footprint);
  // The loosest good seal that the client has begun, on a stop that it still holds.
  const std::vector<Stop> stops = list_stops(*grid.bytes);
  std::optional<StreamId> begun;
  for (const auto& [id, length, checksum] : planning.held(StreamKind::kSeal, piece.key)) {
    if (id.footprint == footprint && id.tolerance <= left && id.stop <= grid.held &&
        std::ranges::count(stops, id.stop, &Stop::length) > 0 &&
        (!begun || id.tolerance > begun->tolerance)) {
      begun = id;
    }
  }
  Picks resumed;
  if (begun) resumed = with_seal(planning, grid, planning.source().seal(*begun), begun->tolerance);
  if (begun && resumed.back().missing() == 0) return resumed;
  Picks fresh = with_seal(planning, grid,
                          planning.source().best_seal(piece.key, footprint, left, grid.held), left);
  return begun && missing_bytes(resumed) <= missing_bytes(fresh) ? resumed : fresh;
}

std::vector<Piece> cover_on_level(const Planning& planning, int level) {
  return planning.cover(planning.region(), [&](const Piece& piece) {
    return piece.leaf() || piece.key.level <= level;
  });
}

// Moves the stream with the worst error on to its next better stop, while `allowance` lasts.
void spend(std::span<Pick> picks, std::int64_t allowance) {
  std::priority_queue<std::pair<Ticks, std::size_t>> worst;
  std::vector<std::vector<Stop>> stops;
  for (std::size_t i = 0; i < picks.size(); ++i) {
    worst.emplace(picks[i].error, i);
    stops.push_back(list_stops(*picks[i].bytes));
  }
  while (!worst.empty()) {
    const std::size_t i = worst.top().second;
    worst.pop();
    const auto better = std::ranges::find_if(stops[i], [&](const Stop& stop) {
      return stop.length > picks[i].length && stop.error < picks[i].error - picks[i].base_error;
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
  least.add(planning.choose_for_each(pieces, StreamKind::kGrid,
                                     [&](const Piece& piece, const Footprint& footprint) {
                                       Pick pick = pick_grid(planning, piece, footprint);
                                       stop_at(pick, list_stops(*pick.bytes).front());
                                       return Picks{pick};
                                     }));
  const auto spare = [&](const Selection& selection) {
    return static_cast<std::int64_t>(budget) -
           static_cast<std::int64_t>(planning.wire_bytes(selection));
  };
  // Framing grows with the data, so what a first try overspends comes off the next.
  for (std::int64_t allowance = spare(least); allowance >= 0;) {
    Selection tried = least;
    spend(std::span(tried.picks).subspan(masks.picks.size()), allowance);
    const std::int64_t left = spare(tried);
    if (left >= 0) return tried;
    allowance += std::min(left, -allowance / 256);
  }
  return least;
}

// Seals reach a bound in fewer bytes than stops do, so look for a tolerance below `best`'s.
Selection tighten_with_seals(const Planning& planning, Selection best, std::uint64_t budget) {
  // Tolerances are whole steps that grow by about a tenth, so that other budgets reuse the seals.
  const DatasetInfo& dataset = planning.source().dataset();
  std::vector<Ticks> tolerances;
  for (std::int64_t steps = 0; steps * dataset.precision.ticks() + dataset.loss < best.error();
       steps += 1 + steps / 10) {
    tolerances.push_back(static_cast<Ticks>(steps * dataset.precision.ticks() + dataset.loss));
  }
  // Gallop down from the loosest, then halve the gap.
  std::ptrdiff_t fits = std::ssize(tolerances);
  std::ptrdiff_t too_dear = -1;
  for (std::ptrdiff_t leap = 3; fits - too_dear > 1; leap *= 2) {
    const std::ptrdiff_t probe = std::max(fits - leap, (fits + too_dear) / 2);
    Selection tried = select_grid(planning, tolerances[probe]);
    if (planning.wire_bytes(tried) > budget) {
      too_dear = probe;
    } else {
      fits = probe;
      best = std::move(tried);
    }
  }
  return best;
}

}  // namespace

Selection select_grid(const Planning& planning, Ticks tolerance) {
  const auto pieces = planning.cover(planning.region(), [&](const Piece& piece) {
    return piece.leaf() || level_error(piece.key, piece.summary) <= tolerance / 2;
  });
  const Picks surfaces = planning.choose_for_each(
      pieces, StreamKind::kGrid, [&](const Piece& piece, const Footprint& footprint) {
        return pick_sealed(planning, piece, footprint, tolerance);
      });
  Selection selection = select_masks(planning, 0, surfaces);
  selection.add(surfaces);
  return selection;
}

Selection select_grid_within(const Planning& planning, const Selection& masks,
                             std::uint64_t budget) {
  // A level with less than this for each tile spends it all on naming them.
  constexpr std::uint64_t kLeastTileBytes = 40;
  Selection best =
      select_stops(planning, masks, cover_on_level(planning, planning.top_level()), budget);
  int best_level = planning.top_level();
  for (int level = best_level - 1; level >= std::max(0, best_level - 2); --level) {
    const auto pieces = cover_on_level(planning, level);
    const auto is_new = [&](const Piece& piece) {
      return planning.held(StreamKind::kGrid, piece.key).empty();
    };
    if (std::ranges::count_if(pieces, is_new) * kLeastTileBytes > budget) break;
    Selection finer = select_stops(planning, masks, pieces, budget);
    if (planning.wire_bytes(finer) > budget) break;
    if (finer.error() < best.error()) {
      best = std::move(finer);
      best_level = level;
    }
  }
  if (best_level > 0 || masks.rough_voids) return best;
  Selection sealed = tighten_with_seals(planning, best, budget);
  // On a surface this smooth, a seal's corrections look like knolls and pits, so they must buy a
  // lot.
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
  Selection selection = select_masks(planning);
  selection.add(planning.choose_for_each(
      cover_on_level(planning, level), StreamKind::kGrid,
      [&](const Piece& piece, const Footprint& footprint) {
        Pick pick = pick_grid(planning, piece, footprint);
        std::vector<Stop> stops = list_stops(*pick.bytes);
        const std::size_t most = std::max(planning.source().automatic_length(piece.key, footprint),
                                          stops.front().length);
        std::erase_if(stops, [&](const Stop& stop) { return stop.length > most; });
        stop_at(pick, std::ranges::min(stops, {}, &Stop::error));
        return Picks{pick};
      }));
  return selection;
}

}  // namespace terrace
