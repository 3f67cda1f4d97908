#include "vertex_lattice.hpp"

#include <utility>

#include "residual_coder.hpp"

namespace terrace {

VertexLattice::VertexLattice(const MeshTile& tile, const Footprint& footprint)
    : tile_(tile), footprint_(footprint), whole_(footprint.whole()), bounds_(footprint.bounds()) {
  for (int rung = 1; rung <= kPinnedRung; ++rung)
    most_unexplained_[rung] = most_residual(rung - 1, tile.step);
  allocate();
  for (const Vertex corner : kTileCorners) {
    const int i = index(corner.x / kTileCells, corner.y / kTileCells);
    nodes_[i] = kWanted | kPinnedRung;
    steps_[i] = tile.heights[vertex_index(corner)] / tile.step.ticks();
    check_height(std::int64_t{steps_[i]} * tile.step.ticks());
  }
}

void VertexLattice::allocate() {
  constexpr int kReadAhead = 16;
  const int size = index(cells_ + kMargin, cells_ + kMargin) + kReadAhead;
  nodes_.assign(size, 0);
  steps_.assign(size, 0);
}

void VertexLattice::refine() {
  const std::vector<std::int32_t> nodes = std::exchange(nodes_, {});
  const std::vector<std::int32_t> steps = std::exchange(steps_, {});
  const int first = index(0, 0);
  const int coarse_pitch = pitch();
  cells_ *= 2;
  allocate();
  const int cells = cells_;
  for (int y = 0; y <= cells / 2; ++y) {
    const int from = first + y * coarse_pitch;
    const int to = index(0, 2 * y);
    for (int x = 0; x <= cells / 2; ++x) {
      nodes_[to + 2 * x] = nodes[from + x];
      steps_[to + 2 * x] = steps[from + x];
    }
  }
  for (int y = 1; y < cells; y += 2) add_row<true>(1, y);
  for (int y = 0; y <= cells; ++y) add_row<false>(1 - y % 2, y);
}

template <bool Centres>
void VertexLattice::add_row(int first, int y) {
  const int r = kTileCells / cells_;
  if (y * r + r < bounds_.y0 || y * r - r > bounds_.y1) return;
  const Ticks step = tile_.step.ticks();
  const Ticks* const heights = &tile_.heights[vertex_index(0, y * r)];
  const Rung* const rungs = &tile_.rungs[vertex_index(0, y * r)];
  std::int32_t* const nodes = &nodes_[index(0, y)];
  std::int32_t* const steps = &steps_[index(0, y)];
  const std::ptrdiff_t down = pitch();
  const bool whole = whole_;
  const bool starts_turned = is_turned(1, y);
  std::ptrdiff_t end = Centres ? down + (starts_turned ? -1 : 1) : first == 1 ? 1 : down;
  std::ptrdiff_t parent = Centres ? 2 * down - end : down + 1 - end;
  // A parent that is outside the tile or the footprint holds nothing back.
  const auto rung_of = [](std::int32_t node) { return (node ^ kWanted) & (kWanted | kRungBits); };
  for (std::ptrdiff_t x = first, last = cells_; x <= last; x += 2) {
    if (whole || is_wanted(footprint_, {static_cast<int>(x * r), y * r})) {
      nodes[x] = kWanted;
      const int rung = rungs[x * r];
      const int top = std::min(rung_of(nodes[x - parent]), rung_of(nodes[x + parent]));
      if (rung != 0 && rung <= top && top < kWanted) {
        const Ticks own = heights[x * r] / step;
        check_height(own * step);
        const std::int64_t residual = 2 * std::int64_t{own} - steps[x - end] - steps[x + end];
        steps[x] = own;
        nodes[x] = clamped_residual(residual) * (1 << kResidualShift) | kWanted | rung |
                   (std::abs(residual) <= most_unexplained_[rung] ? kUnexplained : 0);
      }
    }
    if (Centres) std::swap(end, parent);
  }
}

}  // namespace terrace
