#include "terrace/quadtree/void_mask.hpp"

#include <algorithm>
#include <bit>

#include "terrace/entropy/range_coder.hpp"

namespace terrace {
namespace {

// For each context, whether a node is mixed and, if not, whether it is void.
struct CoverModels {
  static constexpr int kContexts = 3 * 3 * 3 * 3 * 4;
  std::array<BitModel, kContexts> mixed{};
  std::array<BitModel, kContexts> is_void{};
};

Cover both(Cover a, Cover b) {
  return a == b ? a : Cover::kMixed;
}

// Calls visit(coded bytes, end) for each whole depth.
template <class Visit>
void for_each_depth(ByteView prefix, Visit visit) {
  if (prefix.empty()) return;
  ByteReader reader(prefix);
  const std::uint8_t head = reader.u8();
  check_version("mask stream", head >> 4, kMaskStreamVersion);
  if ((head & 15) > static_cast<int>(Cover::kMixed)) throw_damaged("a mask has no root");
  for (int depth = 1; reader.remaining() > 0; ++depth) {
    if (depth > kTileShift) throw_damaged("a mask is too deep");
    const auto length = reader.try_varint();
    if (!length || *length > reader.remaining()) return;
    const ByteView coded = reader.take(*length);
    visit(coded, reader.position());
  }
}

}  // namespace

VoidMask::VoidMask(CellCovers cells) : depths_(kTileShift + 1) {
  depths_.back() = std::move(cells);
  for (int depth = kTileShift - 1; depth >= 0; --depth) {
    const int side = 1 << depth;
    const CellCovers& below = depths_[depth + 1];
    depths_[depth].reserve(side * side);
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const int at = 4 * y * side + 2 * x;
        depths_[depth].push_back(both(both(below[at], below[at + 1]),
                                      both(below[at + 2 * side], below[at + 2 * side + 1])));
      }
    }
  }
  if (depths_[0][0] != Cover::kMixed) depths_.resize(1);
}

VoidMask VoidMask::uniform(Cover cover) {
  VoidMask mask;
  mask.depths_ = {{cover}};
  return mask;
}

template <class Coder, class Models>
void VoidMask::code_depth(Coder& coder, Models& models, int depth) {
  const int side = 1 << depth;
  const CellCovers& parents = depths_[depth - 1];
  CellCovers& nodes = depths_[depth];
  const auto parent_at = [&](int x, int y) {
    return parents[std::min(y, side - 1) / 2 * (side / 2) + std::min(x, side - 1) / 2];
  };
  const bool any_mixed = coder.code(kEvenChance, std::ranges::count(nodes, Cover::kMixed) > 0);
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      Cover& node = nodes[y * side + x];
      if (parent_at(x, y) != Cover::kMixed) {
        node = parent_at(x, y);
        continue;
      }
      int context = (y & 1) * 2 + (x & 1);
      for (const Cover near : {x > 0 ? nodes[y * side + x - 1] : Cover::kMixed,
                               y > 0 ? nodes[(y - 1) * side + x] : Cover::kMixed,
                               parent_at(x + 2, y), parent_at(x, y + 2)}) {
        context = 3 * context + static_cast<int>(near);
      }
      if (any_mixed && coder.code(models.mixed[context], node == Cover::kMixed)) {
        node = Cover::kMixed;
      } else {
        node = coder.code(models.is_void[context], node == Cover::kVoid) ? Cover::kVoid
                                                                         : Cover::kValid;
      }
    }
  }
}

Bytes VoidMask::encode() const {
  Bytes stream{
      static_cast<std::uint8_t>(kMaskStreamVersion << 4 | static_cast<int>(depths_[0][0]))};
  VoidMask coded = *this;
  CoverModels models;
  RangeEncoder encoder;
  for (int depth = 1; depth < std::ssize(depths_); ++depth) {
    coded.code_depth(encoder, models, depth);
    const Bytes bytes = encoder.finish();
    put_varint(stream, bytes.size());
    put_bytes(stream, bytes);
  }
  return stream;
}

VoidMask VoidMask::decode(ByteView prefix) {
  VoidMask mask = uniform(prefix.empty() ? Cover::kMixed : static_cast<Cover>(prefix[0] & 3));
  CoverModels models;
  for_each_depth(prefix, [&](ByteView coded, std::size_t /*end*/) {
    const auto depth = static_cast<int>(mask.depths_.size());
    mask.depths_.emplace_back(std::size_t{1} << 2 * depth);
    RangeDecoder decoder(coded);
    mask.code_depth(decoder, models, depth);
  });
  return mask;
}

std::vector<std::size_t> list_mask_stops(ByteView prefix) {
  std::vector<std::size_t> stops;
  if (!prefix.empty()) stops.push_back(1);
  for_each_depth(prefix, [&](ByteView /*coded*/, std::size_t end) { stops.push_back(end); });
  return stops;
}

CellCovers VoidMask::covers(int shift) const {
  const int depth = kTileShift - shift;
  const int known = std::min(depth, static_cast<int>(depths_.size()) - 1);
  CellCovers covers(std::size_t{1} << 2 * depth);
  for (int y = 0; y < 1 << depth; ++y) {
    const Cover* row = &depths_[known][(y >> (depth - known)) << known];
    for (int x = 0; x < 1 << depth; ++x) covers[(y << depth) + x] = row[x >> (depth - known)];
  }
  return covers;
}

std::int64_t VoidMask::count_voids(const Window& window, int level) const {
  // Start from the smallest node that holds the whole window.
  const std::int64_t side = std::int64_t{kTileCells} << level;
  const Window inside = window.clipped({0, 0, side, side});
  if (inside.empty()) return 0;
  const auto apart =
      static_cast<std::uint64_t>((inside.x0 ^ (inside.x1 - 1)) | (inside.y0 ^ (inside.y1 - 1)));
  const int depth = std::min(kTileShift + level - static_cast<int>(std::bit_width(apart)),
                             static_cast<int>(depths_.size()) - 1);
  const int shift = kTileShift + level - depth;
  return count_under(depth, static_cast<int>(inside.x0 >> shift),
                     static_cast<int>(inside.y0 >> shift), inside, level);
}

std::int64_t VoidMask::count_under(int depth, int x, int y, const Window& window, int level) const {
  const Cover cover = depths_[depth][(y << depth) + x];
  if (cover == Cover::kValid) return 0;
  const std::int64_t side = std::int64_t{1} << (kTileShift + level - depth);
  const std::int64_t area =
      window.clipped({x * side, y * side, (x + 1) * side, (y + 1) * side}).area();
  if (area == 0 || cover == Cover::kVoid || depth + 1 == std::ssize(depths_)) return area;
  std::int64_t count = 0;
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    count += count_under(depth + 1, 2 * x + (quadrant & 1), 2 * y + (quadrant >> 1), window, level);
  }
  return count;
}

void VoidMap::add(TileKey key, VoidMask mask) {
  masks_.insert_or_assign(key, std::move(mask));
  Window& bounds = bounds_by_level_[key.level];
  bounds = bounds.joined(key.owned());
}

std::int64_t VoidMap::grain_at(SamplePos sample) const {
  for (const auto& [level, bounds] : bounds_by_level_) {
    if (level == 0) continue;
    const TileKey key =
        tiles_owning({sample.x, sample.y, sample.x + 1, sample.y + 1}, level).front();
    if (masks_.contains(key)) return key.spacing();
  }
  return 1;
}

Cover VoidMap::cover_of(const Window& window) const {
  std::int64_t voids = 0;
  for (const auto& [level, bounds] : bounds_by_level_) {
    const Window near = window.clipped(bounds);
    if (near.empty()) continue;
    const auto tile_of = [shift = level + kTileShift](std::int64_t sample) {
      return static_cast<std::int32_t>(sample >> shift);
    };
    for (std::int32_t y = tile_of(near.y0); y <= tile_of(near.y1 - 1); ++y) {
      const TileKey last{level, tile_of(near.x1 - 1), y};
      for (auto mask = masks_.lower_bound({level, tile_of(near.x0), y});
           mask != masks_.end() && mask->first <= last; ++mask) {
        const SamplePos first = mask->first.position(0, 0);
        voids += mask->second.count_voids(near.shifted(-first.x, -first.y), level);
      }
    }
  }
  if (voids == 0) return Cover::kValid;
  return voids >= window.area() ? Cover::kVoid : Cover::kMixed;
}

}  // namespace terrace
