#pragma once

// Which samples are void, as a progressive quadtree. docs/formats/mesh-stream.md specifies its
// bytes.

#include <array>
#include <cstdint>
#include <map>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

inline constexpr int kMaskStreamVersion = 1;

enum class Cover : std::uint8_t { kValid, kVoid, kMixed };

// The cover of each of the 256 x 256 cells that a tile owns, row by row. A cell of level L stands
// for 2^L x 2^L samples.
using CellCovers = std::vector<Cover>;

class VoidMask {
 public:
  explicit VoidMask(CellCovers cells);
  static VoidMask uniform(Cover cover);
  // From any prefix of `encode`. Nodes that it does not reach stay mixed.
  static VoidMask decode(ByteView prefix);

  [[nodiscard]] Bytes encode() const;
  // The cover of each 2^shift x 2^shift cells, row by row.
  [[nodiscard]] CellCovers covers(int shift = 0) const;
  // Of the samples in `window`, counted from the tile's first, how many are not known to be valid.
  [[nodiscard]] std::int64_t count_voids(const Window& window, int level) const;

 private:
  VoidMask() = default;
  template <class Coder, class Models>
  void code_depth(Coder& coder, Models& models, int depth);
  [[nodiscard]] std::int64_t count_under(int depth, int x, int y, const Window& window,
                                         int level) const;

  // Depth d has 2^d x 2^d nodes. It may stop above the cells.
  std::vector<CellCovers> depths_;
};

// The lengths at which a mask stream has completed each further depth.
std::vector<std::size_t> list_mask_stops(ByteView prefix);

// The voids of a region: masks of tiles that do not overlap. Ground under no mask is valid.
class VoidMap {
 public:
  void add(TileKey key, VoidMask mask);
  [[nodiscard]] bool empty() const { return masks_.empty(); }
  [[nodiscard]] Cover cover_of(const Window& window) const;
  // The side of the cells of the mask that owns a sample; 1 if there is none.
  [[nodiscard]] std::int64_t grain_at(SamplePos sample) const;

 private:
  std::map<TileKey, VoidMask> masks_;
  std::map<int, Window> bounds_by_level_;
};

}  // namespace terrace
