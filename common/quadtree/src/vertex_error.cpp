#include "terrace/quadtree/vertex_error.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {
namespace {

// Measures one square at a time. Heights are below 2^31 and slopes are multiples of 1/256, so
// doubles hold every distance exactly.
class SquareGauge {
 public:
  SquareGauge(const MeshTile& tile, std::span<const std::uint8_t> valid)
      : heights_(tile.heights), samples_(kTileVertices), errors_(kTileVertices) {
    for (int i = 0; i < kTileVertices; ++i) {
      samples_[i] = valid[i] != 0 ? static_cast<double>(heights_[i]) : NAN;
    }
  }

  // Records the errors of the square's centre and of the middles of its four edges.
  void measure(Vertex first, int size, bool main_diagonal) {
    const int r = size / 2;
    const int at = vertex_index(first);
    const int down = size * kTileSide;
    const int centre = at + r + r * kTileSide;
    const double nw = heights_[at];
    const double ne = heights_[at + size];
    const double sw = heights_[at + down];
    const double se = heights_[at + down + size];
    Sides sides{};
    double whole = 0;
    if (size == 2) {
      sides = {distance(at + 1, (nw + ne) / 2), distance(centre - 1, (nw + sw) / 2),
               distance(centre + 1, (ne + se) / 2), distance(at + down + 1, (sw + se) / 2)};
      whole = std::max({distance(centre, (main_diagonal ? nw + se : ne + sw) / 2), sides[0],
                        sides[1], sides[2], sides[3]});
    } else {
      const Corners corners{nw, ne, sw, se};
      whole = measure_halves(at, size, corners, main_diagonal);
      sides = measure_quarters(at, size, corners, heights_[centre]);
    }
    record(centre, whole);
    record(at + r, sides[0]);
    record(centre - r, sides[1]);
    record(centre + r, sides[2]);
    record(at + down + r, sides[3]);
  }

  std::vector<Ticks> finish(Ticks loss) && {
    for (Ticks& error : errors_) {
      error = error > 0 ? std::min(error, limits::kMaxError - loss) + loss : 0;
    }
    return std::move(errors_);
  }

 private:
  struct Corners {
    double nw, ne, sw, se;
  };
  using Sides = std::array<double, 4>;  // north, west, east, south

  // A void is NaN, which loses every comparison.
  [[nodiscard]] double distance(int index, double surface, double worst = 0) const {
    const double apart = std::abs(samples_[index] - surface);
    return apart > worst ? apart : worst;
  }

  // Columns `from` to `to` of a row whose plane is `start` at column 0.
  void scan(double& worst, int row, int from, int to, double start, double slope) const {
    double surface = start + from * slope;
    double found = 0;
    for (int x = from; x <= to; ++x, surface += slope) found = distance(row + x, surface, found);
    worst = std::max(worst, found);
  }

  [[nodiscard]] double measure_halves(int at, int size, Corners c, bool main_diagonal) const {
    const double per_cell = 1.0 / size;
    const double top = (c.ne - c.nw) * per_cell;
    const double bottom = (c.se - c.sw) * per_cell;
    const double left_slope = main_diagonal ? bottom : top;
    const double right_slope = main_diagonal ? top : bottom;
    double worst = 0;
    for (int y = 0; y <= size; ++y, at += kTileSide) {
      const int diagonal = main_diagonal ? y : size - y;
      const double west = c.nw + (c.sw - c.nw) * per_cell * y;
      const double east = c.ne + (c.se - c.ne) * per_cell * y;
      scan(worst, at, 0, diagonal, west, left_slope);
      scan(worst, at, diagonal + 1, size, east - right_slope * size, right_slope);
    }
    return worst;
  }

  [[nodiscard]] Sides measure_quarters(int at, int size, Corners c, double centre) const {
    const int r = size / 2;
    const double per_cell = 1.0 / size;
    const double west_slope = (2 * centre - c.nw - c.sw) * per_cell;
    const double east_slope = (c.ne + c.se - 2 * centre) * per_cell;
    Sides worst{};
    for (int y = 0; y <= size; ++y, at += kTileSide) {
      const int inset = std::min(y, size - y);
      const double west = c.nw + (c.sw - c.nw) * per_cell * y;
      const double east = c.ne + (c.se - c.ne) * per_cell * y;
      scan(worst[1], at, 0, inset, west, west_slope);
      scan(worst[2], at, size - inset, size, east - east_slope * size, east_slope);
      const double on_diagonal = west + west_slope * inset;
      const auto middle = [&](double& side, double slope) {
        scan(side, at, inset, size - inset, on_diagonal - slope * inset, slope);
      };
      if (y <= r) middle(worst[0], (c.ne - c.nw) * per_cell);
      if (y >= r) middle(worst[3], (c.se - c.sw) * per_cell);
    }
    return worst;
  }

  void record(int index, double error) {
    const auto whole = static_cast<Ticks>(error);
    errors_[index] = std::max(errors_[index], whole + (whole < error ? 1 : 0));
  }

  std::span<const Ticks> heights_;
  std::vector<double> samples_;
  std::vector<Ticks> errors_;
};

}  // namespace

std::vector<Ticks> measure_errors(const MeshTile& tile, std::span<const std::uint8_t> valid,
                                  Ticks loss) {
  SquareGauge gauge(tile, valid);
  gauge.measure({0, 0}, kTileCells, !is_flipped(tile.key));
  for (int size = kTileCells / 2; size >= 2; size /= 2) {
    const int count = kTileCells / size;
    for (int y = 0; y < count; ++y) {
      for (int x = 0; x < count; ++x) {
        gauge.measure({x * size, y * size}, size, has_main_diagonal(x, y));
      }
    }
  }
  return std::move(gauge).finish(loss);
}

LatticeErrors lattice_errors_of(std::span<const Ticks> vertex_errors, Ticks loss) {
  LatticeErrors errors;
  errors.fill(loss);
  for (int k = 1; k <= kTileShift; ++k) {
    const int size = 1 << k;
    for (int y = size / 2; y < kTileCells; y += size) {
      for (int x = size / 2; x < kTileCells; x += size) {
        errors[k] = std::max(errors[k], vertex_errors[vertex_index(x, y)]);
      }
    }
  }
  return errors;
}

RungErrors rung_errors_of(std::span<const Ticks> vertex_errors, std::span<const Rung> rungs,
                          Ticks loss) {
  RungErrors errors{loss};
  for (int i = 0; i < kTileVertices; ++i) {
    if (rungs[i] <= kHighestRung) errors[rungs[i]] = std::max(errors[rungs[i]], vertex_errors[i]);
  }
  for (int rung = 1; rung <= kHighestRung; ++rung) {
    errors[rung] = std::max(errors[rung], errors[rung - 1]);
  }
  return errors;
}

}  // namespace terrace
