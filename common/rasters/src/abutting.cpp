#include "abutting.hpp"

#include <map>
#include <set>

namespace terrace::inline rasters {
namespace {

// As for a source on a dataset's grid.
constexpr double kOnLattice = 0.02;

// Where `source` lies on the lattice of `first`, if it does.
std::optional<Window> on_lattice_of(const Source& first, const Source& source) {
  if (first.geometry().crs != source.geometry().crs ||
      first.facts().vertical_datum != source.facts().vertical_datum) {
    return std::nullopt;
  }
  const auto placed = [&](double x, double y) {
    const GridPoint at = first.geometry().to_grid(source.geometry().to_map({x, y}));
    return GridPoint{at.x - x, at.y - y};
  };
  const GridPoint origin{std::round(placed(0, 0).x), std::round(placed(0, 0).y)};
  if (!(std::abs(origin.x) + std::abs(origin.y) < 1e12)) return std::nullopt;
  const auto width = static_cast<double>(source.window().x1);
  const auto height = static_cast<double>(source.window().y1);
  for (const GridPoint corner : {placed(0, 0), placed(width, 0), placed(0, height)}) {
    if (std::hypot(corner.x - origin.x, corner.y - origin.y) > kOnLattice) return std::nullopt;
  }
  return source.window().shifted(std::llround(origin.x), std::llround(origin.y));
}

struct Lattice {
  const Source* first = nullptr;
  std::vector<std::pair<std::size_t, Window>> members;
};

void link_members(const Lattice& lattice, std::span<const Source* const> sources,
                  std::vector<Abutters>& found) {
  constexpr Window kEndless{0, 0, INT32_MAX, 1};
  const std::int64_t turn = columns_per_turn(lattice.first->geometry(), kEndless).value_or(0);
  // Filed in squares as large as any member, so that each has few others to look at.
  std::int64_t side = 1;
  for (const auto& [index, window] : lattice.members)
    side = std::max({side, window.width() + 1, window.height() + 1});
  const auto square = [&](std::int64_t at) { return at / side - (at % side < 0 ? 1 : 0); };
  std::multimap<SamplePos, Abutter> filed;
  for (const auto& [index, window] : lattice.members) {
    for (const std::int64_t shift : std::set{-turn, std::int64_t{0}, turn}) {
      filed.emplace(SamplePos{square(window.x0 + shift), square(window.y0)},
                    Abutter{sources[index], window.shifted(shift, 0)});
    }
  }
  for (const auto& [index, own] : lattice.members) {
    const Window rim{own.x0 - 1, own.y0 - 1, own.x1 + 1, own.y1 + 1};
    for (int i = 0; i < 9; ++i) {
      const auto [begin, end] =
          filed.equal_range({square(own.x0) + i % 3 - 1, square(own.y0) + i / 3 - 1});
      for (auto other = begin; other != end; ++other) {
        const auto& [source, window] = other->second;
        if (!own.contains(window.clipped(rim)))
          found[index].push_back({source, window.shifted(-own.x0, -own.y0)});
      }
    }
  }
}

}  // namespace

std::vector<Abutters> find_abutters(std::span<const Source* const> sources) {
  // Surveys that share no lattice would otherwise each be tried against all the others.
  constexpr std::size_t kTriedLattices = 256;
  std::vector<Lattice> lattices;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    std::optional<Window> window;
    for (Lattice& lattice : std::span(lattices).last(std::min(lattices.size(), kTriedLattices))) {
      window = on_lattice_of(*lattice.first, *sources[i]);
      if (!window) continue;
      lattice.members.emplace_back(i, *window);
      break;
    }
    if (!window) lattices.push_back({sources[i], {{i, sources[i]->window()}}});
  }
  std::vector<Abutters> found(sources.size());
  for (const Lattice& lattice : lattices) link_members(lattice, sources, found);
  return found;
}

}  // namespace terrace::inline rasters
