#pragma once

// What is known of each sample of a lattice, with the samples sorted into four cosets by the
// parity of their column and row. A coset's row is then contiguous, as vector code needs.

#include <cstdint>
#include <memory>
#include <span>

#include "terrace/entropy/lanes.hpp"

namespace terrace::inline sealing {

// Estimates and misses are in sixteenths of a step.
inline constexpr int kFractionBits = 4;

enum class Known : std::uint8_t {
  kEstimate,
  kEarlier,  // the estimate before this seal
  kMiss,     // about how far the last guess was from the height
  kLow,      // the interval's lower end, in steps
  kRange,    // its upper end less its lower; kUnwanted for a sample that carries no bound
  kTruth,    // the height in steps; only an encoder has it
};
inline constexpr std::int32_t kUnwanted = -1;

// Bit 0 is the parity of the column, and bit 1 that of the row.
using Coset = int;

class Interlace {
 public:
  // Cells that can be read beyond a coset's edges.
  static constexpr int kMargin = 2;

  // Nothing is set. Vector code reads cells outside the lattice, but never uses them.
  Interlace(int width, int height, bool with_truth);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] int columns(Coset coset) const { return (width_ + 1 - coset % 2) / 2; }
  [[nodiscard]] int rows(Coset coset) const { return (height_ + 1 - coset / 2) / 2; }

  // All planes have one layout, so one offset leads from any cell to the same neighbour.
  [[nodiscard]] int stride() const { return stride_; }
  [[nodiscard]] int offset(Known what, Coset coset) const {
    return (4 * static_cast<int>(what) + coset) * plane_;
  }
  // To what is known of the sample that lies (dx, dy) from one in `coset`.
  [[nodiscard]] int offset(Known what, Coset coset, int dx, int dy) const {
    const int x = coset % 2 + dx;
    const int y = coset / 2 + dy;
    return offset(what, (x & 1) + 2 * (y & 1)) + (y >> 1) * stride_ + (x >> 1);
  }
  [[nodiscard]] std::int32_t* row(int y) const {
    return cells_.get() + (y + kMargin) * stride_ + kLanes;
  }
  [[nodiscard]] std::int32_t* row(Known what, Coset coset, int y) const {
    return row(y) + offset(what, coset);
  }

  // One whole row of the lattice, in the order of its columns.
  void set_line(Known what, int y, const std::int32_t* line);
  void get_line(Known what, int y, std::int32_t* line) const;

  void fill(Known what, std::int32_t value);

  // Fills a coset's margin. Estimates run straight on, and misses repeat.
  void extend(Known what, Coset coset);
  // Makes the estimates the earlier ones, with every margin filled.
  void begin_seal();

  // The lattice of every second sample, and the way back for all that a seal changes.
  [[nodiscard]] Interlace coarser() const;
  void take_from(const Interlace& coarse);

 private:
  [[nodiscard]] std::size_t cell_count() const;

  int width_;
  int height_;
  bool with_truth_;
  int stride_;
  int plane_;
  std::unique_ptr<std::int32_t[]> cells_;
};

}  // namespace terrace::inline sealing
