#include "terrace/quadtree/vertex_error.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/wide_vectors.hpp"
#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {
namespace {

// Refines the tile's surface from its two root triangles down, and keeps each sample's distance
// from it. A vertex's error is the largest distance in its diamond just before it joins. Joining
// then lifts the diamond by a pyramid, as high as the vertex is above its hypotenuse.
//
// Heights are below 2^31 and slopes are multiples of 1/256, so doubles hold every distance exactly.
// A void's distance is NaN, which loses every comparison.
class Gauge {
 public:
  Gauge(const MeshTile& tile, std::span<const std::uint8_t> valid)
      : heights_(tile.heights), flipped_(is_flipped(tile.key)) {
    const auto corner = [&](int x, int y) {
      return 1.0 * heights_[vertex_index(x * kTileCells, y * kTileCells)];
    };
    const double twist = corner(0, 0) - corner(1, 0) - corner(0, 1) + corner(1, 1);
    const double rise_x = corner(1, 0) - corner(0, 0);
    const double rise_y = corner(0, 1) - corner(0, 0);
    for (int y = 0; y < kTileSide; ++y) {
      for (int x = 0; x < kTileSide; ++x) {
        const int past = flipped_ ? std::max(x + y - kTileCells, 0) : std::min(x, y);
        const double surface = corner(0, 0) + (rise_x * x + rise_y * y + twist * past) / kTileCells;
        const int at = vertex_index(x, y);
        distances_[at] = heights_[at] - surface + (valid[at] != 0 ? 0.0 : double{NAN});
      }
    }
  }

  // Adds the centres and edges of the squares of one size, and then those of all smaller ones.
  template <int Size>
  void refine() {
    for (int x = 0; x < kTileSide; ++x) inset_[x] = std::min(x % Size, Size - x % Size);
    for (int top = 0; top < kTileCells; top += Size) refine_band<Size>(top);
    if constexpr (Size > 2) refine<Size / 2>();
  }

  std::vector<Ticks> errors(Ticks loss) && {
    for (Ticks& error : errors_) {
      error = error > 0 ? std::min(error, limits::kMaxError - loss) + loss : 0;
    }
    return std::move(errors_);
  }

 private:
  using Row = std::array<double, kTileSide>;
  static constexpr int kMargin = kTileCells / 2;

  // One kind of vertex in a row of squares. For each column: the slope of the pyramid that stands
  // over it, and the largest distance under that so far.
  struct Pyramids {
    std::array<double, kTileSide + 2 * kMargin> slopes{};  // from column -kMargin
    Row worst{};
  };

  template <int Size>
  void refine_band(int top) {
    constexpr int kRadius = Size / 2;
    const int middle = top + kRadius;
    place<kRadius>(centres_, middle, kRadius, [&](int x) {
      const bool main = has_main_diagonal(x / Size, top / Size) != (Size == kTileCells && flipped_);
      return vertex_index(kRadius, main ? kRadius : -kRadius);
    });
    place<kRadius>(sides_, middle, 0, [](int /*x*/) { return vertex_index(0, kRadius); });
    for (const int edge : {top, top + Size}) {
      place<kRadius>(edges_, edge, kRadius, [](int /*x*/) { return kRadius; });

      for (int y = edge == top ? top : middle; y < (edge == top ? middle : edge + 1); ++y) {
        double* row = &distances_[vertex_index(0, y)];
        // The last row is also the next band's first, which needs it as it is.
        if (y == top + Size && y < kTileCells) {
          std::copy_n(row, kTileSide, spare_.begin());
          row = spare_.data();
        }
        lift_row(row, std::abs(y - edge));
      }
      record<kRadius>(edges_, edge, kRadius);
    }
    record<kRadius>(centres_, middle, kRadius);
    record<kRadius>(sides_, middle, 0);
  }

  // `along` gives the offset from a vertex to an end of its hypotenuse.
  template <int Radius, class Along>
  void place(Pyramids& pyramids, int y, int first, Along along) const {
    pyramids.worst.fill(0);
    for (int x = first; x <= kTileCells; x += 2 * Radius) {
      const Ticks* height = &heights_[vertex_index(x, y)];
      const double slope = (*height - (1.0 * height[along(x)] + height[-along(x)]) / 2) / Radius;
      std::fill_n(&pyramids.slopes[kMargin + x - Radius], 2 * Radius, slope);
    }
  }

  // `inset` is the row's distance from the nearer of the band's top and bottom.
  void lift_row(double* __restrict row, double inset) {
    const auto larger = [](double found, double worst) { return found > worst ? found : worst; };
    for (int x = 0; x < kTileSide; ++x) {
      const double across = inset_[x];
      centres_.worst[x] = larger(std::abs(row[x]), centres_.worst[x]);
      const double left = row[x] - centres_.slopes[kMargin + x] * std::min(across, inset);
      const double size = std::abs(left);
      edges_.worst[x] = larger(across >= inset ? size : 0, edges_.worst[x]);
      sides_.worst[x] = larger(across <= inset ? size : 0, sides_.worst[x]);
      const double edge = edges_.slopes[kMargin + x];
      const double side = sides_.slopes[kMargin + x];
      row[x] = left - (across > inset ? edge : side) * std::abs(across - inset);
    }
  }

  template <int Radius>
  void record(const Pyramids& pyramids, int y, int first) {
    std::array<Ticks, kTileSide + 2 * Radius> worst{};
    for (int x = 0; x < kTileSide; ++x) {
      const double distance = std::min<double>(pyramids.worst[x], limits::kMaxError);
      // Distances are multiples of 1/256, so this rounds up.
      worst[x + Radius] = static_cast<Ticks>(distance + 511.0 / 512);
    }
    for (int x = first; x <= kTileCells; x += 2 * Radius) {
      Ticks error = errors_[vertex_index(x, y)];
      for (int i = 0; i <= 2 * Radius; ++i) error = std::max(error, worst[x + i]);
      errors_[vertex_index(x, y)] = error;
    }
  }

  std::span<const Ticks> heights_;
  bool flipped_;
  std::vector<double> distances_ = std::vector<double>(kTileVertices);
  std::vector<Ticks> errors_ = std::vector<Ticks>(kTileVertices);
  Row inset_{};  // each column's distance from the nearer side of its square
  Row spare_{};
  Pyramids centres_;
  Pyramids edges_;  // the middles of the top or of the bottom edges
  Pyramids sides_;  // of the left and right ones
};

}  // namespace

std::vector<Ticks> measure_errors(const MeshTile& tile, std::span<const std::uint8_t> valid,
                                  Ticks loss) {
  return with_wide_vectors([&] {
    Gauge gauge(tile, valid);
    gauge.refine<kTileCells>();
    return std::move(gauge).errors(loss);
  });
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
