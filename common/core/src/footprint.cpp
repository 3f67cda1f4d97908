#include "terrace/core/footprint.hpp"

#include <bit>

namespace terrace {
namespace {

constexpr Window kAllBlocks{0, 0, Footprint::kSide, Footprint::kSide};
constexpr std::size_t kRectangleBytes = 4;

std::uint32_t row_bits(const Window& blocks) {
  return static_cast<std::uint32_t>((std::uint64_t{1} << blocks.x1) -
                                    (std::uint64_t{1} << blocks.x0));
}

Window blocks_meeting(const Window& window, int shift) {
  return kAllBlocks.clipped({window.x0 >> shift, window.y0 >> shift, ((window.x1 - 1) >> shift) + 1,
                             ((window.y1 - 1) >> shift) + 1});
}

}  // namespace

void Footprint::add(const Window& blocks) {
  for (auto y = blocks.y0; y < blocks.y1; ++y) rows_[y] |= row_bits(blocks);
}

Footprint Footprint::covering(TileKey tile, std::span<const Window> parts) {
  Footprint footprint;
  footprint.rows_.fill(0);
  const SamplePos first = tile.position(0, 0);
  for (const Window& part : parts) {
    footprint.add(blocks_meeting(part.shifted(-first.x, -first.y), kBlockShift + tile.level));
  }
  return footprint;
}

Bytes Footprint::to_bytes() const {
  Bytes bytes;
  if (whole()) return bytes;
  // Each run of blocks becomes a rectangle, taken down as far as the rows below hold it.
  auto left = rows_;
  for (int y0 = 0; y0 < kSide; ++y0) {
    while (left[y0] != 0) {
      const int x0 = std::countr_zero(left[y0]);
      const int x1 = x0 + std::countr_one(left[y0] >> x0);
      const std::uint32_t bits = row_bits({x0, 0, x1, 0});
      int y1 = y0;
      for (; y1 < kSide && (rows_[y1] & bits) == bits; ++y1) left[y1] &= ~bits;
      for (const int edge : {x0, y0, x1, y1}) bytes.push_back(static_cast<std::uint8_t>(edge));
    }
  }
  return bytes;
}

Footprint Footprint::from_bytes(ByteView bytes) {
  Footprint footprint;
  if (bytes.empty()) return footprint;
  footprint.rows_.fill(0);
  for (ByteReader reader(bytes); reader.remaining() > 0;) {
    const ByteView edges = reader.take(kRectangleBytes);
    const Window blocks{edges[0], edges[1], edges[2], edges[3]};
    if (blocks.empty() || !kAllBlocks.contains(blocks))
      throw_damaged("a footprint leaves its tile");
    footprint.add(blocks);
  }
  return footprint;
}

int Footprint::block_count() const {
  int count = 0;
  for (const std::uint32_t row : rows_) count += std::popcount(row);
  return count;
}

bool Footprint::contains(const Footprint& other) const {
  for (int y = 0; y < kSide; ++y) {
    if ((other.rows_[y] & ~rows_[y]) != 0) return false;
  }
  return true;
}

bool Footprint::meets(const Window& cells) const {
  const Window blocks = blocks_meeting(cells, kBlockShift);
  for (auto y = blocks.y0; y < blocks.y1; ++y) {
    if ((rows_[y] & row_bits(blocks)) != 0) return true;
  }
  return false;
}

Window Footprint::bounds() const {
  Window cells;
  for (int y = 0; y < kSide; ++y) {
    if (rows_[y] == 0) continue;
    const int x0 = std::countr_zero(rows_[y]);
    const int x1 = kSide - std::countl_zero(rows_[y]);
    cells = cells.joined({x0 * kBlockSide, y * kBlockSide, x1 * kBlockSide, (y + 1) * kBlockSide});
  }
  return cells;
}

}  // namespace terrace
