#include "globe.hpp"

#include <cmath>

#include "terrace/core/levels.hpp"

namespace terrace::inline ingestion {
namespace {

std::int64_t turns_to(const Globe& globe, std::int64_t column) {
  const std::int64_t offset = column - globe.first;
  return offset / globe.turn - (offset % globe.turn < 0 ? 1 : 0);
}

// Fills the voids in `part` of `window` with the source's samples `shift` columns to the right.
void fill_from(const SampleSource& source, std::int64_t shift, const Window& part,
               const Window& window, std::span<double> metres, std::span<std::uint8_t> coarseness) {
  for (const Window& covered : source.coverage) {
    const Window from = part.shifted(shift, 0).clipped(covered);
    if (from.empty()) continue;
    std::vector<double> heights(from.area());
    std::vector<std::uint8_t> cells(from.area());
    source.read(from, heights, cells);
    for (auto y = from.y0; y < from.y1; ++y) {
      for (auto x = from.x0; x < from.x1; ++x) {
        const auto to = window.offset_of({x - shift, y});
        if (!std::isnan(metres[to])) continue;
        metres[to] = heights[from.offset_of({x, y})];
        coarseness[to] = cells[from.offset_of({x, y})];
      }
    }
  }
}

struct PoleSample {
  double metres = 0;
  std::uint8_t coarseness = 0;
};

std::optional<PoleSample> mean_on_row(const SampleSource& source, const Window& row) {
  constexpr std::int64_t kColumnsAtOnce = 4096;
  std::optional<PoleSample> first;
  double rises = 0;
  double count = 0;
  std::vector<Window> lines = source.coverage;
  std::ranges::sort(lines, {}, &Window::x0);
  std::int64_t counted = row.x0;
  for (const Window& covered : lines) {
    const Window line = covered.clipped({counted, row.y0, row.x1, row.y1});
    if (!line.empty()) counted = line.x1;
    for (auto x = line.x0; x < line.x1; x += kColumnsAtOnce) {
      const Window part = line.clipped({x, line.y0, x + kColumnsAtOnce, line.y1});
      std::vector<double> heights(part.area());
      std::vector<std::uint8_t> cells(part.area());
      source.read(part, heights, cells);
      for (std::size_t i = 0; i < heights.size(); ++i) {
        if (!std::isfinite(heights[i])) continue;
        if (!first) first = {heights[i], cells[i]};
        rises += heights[i] - first->metres;
        ++count;
      }
    }
  }
  if (first) first->metres += rises / count;
  return first;
}

}  // namespace

std::vector<Window> Globe::folded(std::span<const Window> windows) const {
  std::vector<Window> parts;
  for (const Window& window : windows) {
    if (window.width() >= turn) {
      parts.push_back(one_turn(window));
      continue;
    }
    const Window near = window.shifted(-turns_to(*this, window.x0) * turn, 0);
    for (const Window& part : {near, near.shifted(-turn, 0)}) {
      if (const Window kept = part.clipped(one_turn(part)); !kept.empty()) parts.push_back(kept);
    }
  }
  return parts;
}

std::optional<Globe> globe_on(const DatasetInfo& dataset, int level) {
  constexpr Window kEndless{0, 0, limits::kMaxCoordinate, 1};
  const Window& extent = dataset.global_grid ? kEndless : dataset.extent;
  const auto turn = columns_per_turn(dataset.geometry, extent);
  if (!turn || (level > 0 && *turn % (std::int64_t{1} << level) != 0)) return std::nullopt;
  const auto on_level = [&](std::int64_t column) {
    return level > 0 ? -(-column >> level) : column * (std::int64_t{1} << -level);
  };
  Globe globe{on_level(extent.x0), on_level(*turn)};
  const GridGeometry grid = grid_of_level(dataset.geometry, level);
  for (const double latitude : {90, -90}) {
    const double row = grid.to_grid({0, latitude}).y;
    // In cells of level 0, since headers round positions by a part of one.
    if (std::ldexp(std::abs(row - std::round(row)), std::max(level, 0)) < 1e-3)
      globe.pole_rows.push_back(std::llround(row));
  }
  return globe;
}

SampleSource wrapped(SampleSource source, const Globe& globe, std::int64_t end) {
  SampleSource result = source;
  result.coverage = globe.folded(source.coverage);
  for (const Window& part : std::vector(result.coverage)) {
    for (auto shift = globe.turn; part.x0 + shift < end; shift += globe.turn) {
      result.coverage.push_back(
          {part.x0 + shift, part.y0, std::min(part.x1 + shift, end), part.y1});
    }
  }
  if (result.coverage == source.coverage && end <= globe.first + globe.turn) return source;
  std::vector<std::int64_t> turns;
  for (const Window& part : source.coverage) {
    for (auto turn = turns_to(globe, part.x0); turn <= turns_to(globe, part.x1 - 1); ++turn)
      turns.push_back(turn);
  }
  std::ranges::sort(turns, {}, [](std::int64_t turn) { return std::pair(turn != 0, turn); });
  turns.erase(std::unique(turns.begin(), turns.end()), turns.end());
  result.read = [source = std::move(source), globe, turns](
                    const Window& window, std::span<double> metres, std::span<std::uint8_t> cells) {
    std::ranges::fill(metres, NAN);
    for (auto copy = turns_to(globe, window.x0); copy <= turns_to(globe, window.x1 - 1); ++copy) {
      const Window part = window.clipped(globe.one_turn(window).shifted(copy * globe.turn, 0));
      for (const std::int64_t turn : turns)
        fill_from(source, (turn - copy) * globe.turn, part, window, metres, cells);
    }
  };
  return result;
}

SampleSource with_level_poles(SampleSource source, const Globe& globe,
                              std::span<const Window> ground) {
  for (const std::int64_t y : globe.pole_rows) {
    const Window row{-limits::kMaxCoordinate, y, limits::kMaxCoordinate, y + 1};
    const std::optional<PoleSample> pole = mean_on_row(source, globe.one_turn(row));
    if (!pole) continue;
    SampleSource levelled = source;
    for (const Window& part : ground) {
      if (!part.clipped(row).empty()) levelled.coverage.push_back(part.clipped(row));
    }
    levelled.read = [source, row, pole](const Window& window, std::span<double> metres,
                                        std::span<std::uint8_t> cells) {
      std::ranges::fill(metres, NAN);
      fill_from(source, 0, window, window, metres, cells);
      if (window.clipped(row).empty()) return;
      const auto start = window.offset_of({window.x0, row.y0});
      std::ranges::fill(metres.subspan(start, window.width()), pole->metres);
      std::ranges::fill(cells.subspan(start, window.width()), pole->coarseness);
    };
    source = std::move(levelled);
  }
  return source;
}

}  // namespace terrace::inline ingestion
