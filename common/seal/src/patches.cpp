#include "terrace/seal/patches.hpp"

#include "terrace/core/footprint.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/seal/sealing.hpp"

namespace terrace::inline sealing {
namespace {

// A record starts with its count of parts, and then has each after its length.
constexpr std::size_t kMaskParts = 1;  // any more are a footprint, a SPIHT prefix and its seals
constexpr std::size_t kFirstSeal = 2;

using Record = std::vector<ByteView>;

std::vector<Record> read_records(ByteView stream) {
  std::vector<Record> records;
  if (stream.empty()) return records;
  ByteReader reader(stream);
  check_version("patch stream", reader.u8(), kPatchVersion);
  while (reader.remaining() > 0) {
    Record& record = records.emplace_back(reader.varint_within(kFirstSeal + limits::kMaxSeals));
    if (record.empty() || records.size() > limits::kMaxPatches + 1) {
      throw_damaged("a patch stream has too many or empty records");
    }
    for (ByteView& part : record) part = reader.sized();
  }
  return records;
}

void put_record(Bytes& out, const Record& record) {
  put_varint(out, record.size());
  for (const ByteView part : record) {
    put_varint(out, part.size());
    put_bytes(out, part);
  }
}

SealedView grid_of(const Record& record) {
  return {record[1], std::span(record).subspan(kFirstSeal)};
}

// A tile's last row and column of vertices go with the blocks before them.
int block_of(std::int64_t vertex) {
  return std::min(static_cast<int>(vertex) / kBlockSide, Footprint::kSide - 1);
}

struct PatchArea {
  PatchArea(const Footprint& blocks, const Window& box) : vertices(blocks.bounds()) {
    if (vertices.x1 == kTileCells) vertices.x1 = kTileSide;
    if (vertices.y1 == kTileCells) vertices.y1 = kTileSide;
    vertices = vertices.clipped(box);
    if (vertices.empty()) throw_damaged("a patch lies outside its grid");
    shape = {static_cast<int>(vertices.width()), static_cast<int>(vertices.height())};
    for (auto y = vertices.y0; y < vertices.y1; ++y) {
      for (auto x = vertices.x0; x < vertices.x1; ++x) {
        shape.wanted.push_back(blocks.has_block(block_of(x), block_of(y)) ? 1 : 0);
      }
    }
  }

  // Calls visit(index in the patch, index in the box) for each vertex of the blocks.
  template <class Visit>
  void for_each(const Window& box, Visit visit) const {
    std::size_t index = 0;
    for (auto y = vertices.y0; y < vertices.y1; ++y) {
      for (auto x = vertices.x0; x < vertices.x1; ++x, ++index) {
        if (shape.wants(index)) visit(index, box.offset_of({x, y}));
      }
    }
  }

  Window vertices;
  GridShape shape;
};

Ticks room_at(const JoinRoom& room, const GridShape& shape, std::size_t index) {
  const auto at = static_cast<int>(index);
  const int depth =
      depth_from(room.sides, at % shape.width, at / shape.width, shape.width, shape.height);
  return tapered(room.steps, depth) * room.step.ticks();
}

std::optional<Footprint> stale_blocks(const Window& box, const std::vector<Ticks>& held,
                                      const GridSamples& samples, const PatchWish& wish) {
  std::vector<Window> blocks;
  for (std::size_t i = 0; i < held.size(); ++i) {
    const Ticks miss = std::abs(samples.heights[i] - held[i]);
    if (!samples.shape.wants(i) || miss <= wish.kept_error - room_at(wish.room, samples.shape, i))
      continue;
    const std::int64_t x = kBlockSide * block_of(box.x0 + std::int64_t(i) % box.width());
    const std::int64_t y = kBlockSide * block_of(box.y0 + std::int64_t(i) / box.width());
    blocks.push_back({x, y, x + 1, y + 1});
  }
  if (blocks.empty()) return std::nullopt;
  return Footprint::covering({}, blocks);
}

}  // namespace

PatchFacts read_patch_facts(ByteView stream) {
  PatchFacts facts;
  for (const Record& record : read_records(stream)) {
    if (record.size() == kMaskParts) {
      facts.first_mask = facts.first_mask.value_or(record.front());
    } else {
      ++facts.count;
      facts.error = std::max(facts.error, bound_of(grid_of(record)).error);
    }
  }
  return facts;
}

Ticks patched_error(const JoinedBound& under, const PatchFacts& patches) {
  const Ticks room = under.room.ticks();
  return std::max(under.error, std::min(patches.error, limits::kMaxError - room) + room);
}

void apply_patches(ByteView stream, const Window& box, std::vector<Ticks>& heights) {
  for (const Record& record : read_records(stream)) {
    if (record.size() == kMaskParts) continue;
    const PatchArea area(Footprint::from_bytes(record.front()), box);
    const std::vector<Ticks> fresh = decode_grid(grid_of(record), area.shape);
    area.for_each(box, [&](std::size_t from, std::size_t to) { heights[to] = fresh[from]; });
  }
}

Bytes next_patch(ByteView stream, const Window& box, const std::vector<Ticks>& held,
                 const GridSamples& samples, const PatchWish& wish) {
  const std::optional<Footprint> blocks = stale_blocks(box, held, samples, wish);
  Bytes more;
  if (stream.empty() && (blocks || wish.first_mask)) more.push_back(kPatchVersion);
  if (wish.first_mask) put_record(more, {*wish.first_mask});
  if (!blocks) return more;

  const PatchArea area(*blocks, box);
  GridSamples part{area.shape, std::vector<Ticks>(area.shape.size())};
  // A patch has no mask, so a void repeats the height before it.
  std::optional<Ticks> last;
  area.for_each(box, [&](std::size_t, std::size_t from) {
    if (!last && samples.shape.wants(from)) last = samples.heights[from];
  });
  area.for_each(box, [&](std::size_t to, std::size_t from) {
    if (samples.shape.wants(from)) last = samples.heights[from];
    part.heights[to] = *last;
  });
  const Sealing sealing = seal_afresh(part, {wish.tolerance - wish.room.ticks(), SealAim::kDirect});
  const Bytes footprint = blocks->to_bytes();
  Record record{footprint, sealing.prefix};
  for (const MadeSeal& seal : sealing.seals) record.emplace_back(seal.bytes);
  put_record(more, record);
  return more;
}

}  // namespace terrace::inline sealing
