#include "measured_tile.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/quadtree/mesh_delta.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/testing/failure.hpp"
#include "wild_tile.hpp"

namespace terrace {
namespace {

double worst_ticks(const Patch& patch, const MeshTile& tile) {
  const Lattice lattice = lattice_of(patch);
  double worst = 0;
  for (int i = 0; i < kTileVertices; ++i) {
    if (!patch.footprint.touches(i % kTileSide, i / kTileSide)) continue;
    worst = std::max(worst, std::abs(lattice.heights[i] - tile.heights[i]));
  }
  return worst;
}

TEST(MeshStream, EachSliceKeepsItsStatedErrorAndTheLastIsExact) {
  const MeshTile tile = measured_tile({0, 3, -4}, 2);
  const Window part = Window{40, 100, 110, 131}.shifted(3 * kTileCells, -4 * kTileCells);
  for (const Footprint& footprint : {Footprint(), Footprint::covering(tile.key, Region{part})}) {
    const Bytes stream = encode_mesh(tile, footprint);
    for (const Slice& slice : list_slices(stream)) {
      EXPECT_LE(
          worst_ticks(decode_mesh(tile.key, footprint, ByteView(stream).first(slice.end)), tile),
          slice.error);
    }
    EXPECT_EQ(list_slices(stream).back().error, 0);
  }
}

// The encoder and the decoder find a vertex's features in different ways.
TEST(MeshStream, AnyTileDecodesToItsOwnVerticesFromTheBytesOfTheFirstRelease) {
  Bytes checksums;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const WildTile wild(seed);
    const Bytes stream = encode_mesh(wild.tile, wild.footprint);
    put_u32(checksums, checksum(stream));
    std::vector<Rung> rungs(kTileVertices);
    for (const PatchVertex& v : decode_mesh(wild.tile.key, wild.footprint, stream).vertices) {
      ASSERT_EQ(v.height, wild.tile.heights[vertex_index(v.x, v.y)]) << seed;
      rungs[vertex_index(v.x, v.y)] = v.rung;
    }
    if (!wild.saturated) continue;
    int wrong = 0;
    for_each_vertex_top_down([&](Vertex v) {
      const int i = vertex_index(v);
      wrong += wild.footprint.touches(v.x, v.y) && rungs[i] != wild.tile.rungs[i] ? 1 : 0;
    });
    ASSERT_EQ(wrong, 0) << seed;
  }
  // A client encodes again after a delta, and must get the server's bytes whatever its release.
  EXPECT_EQ(checksum(checksums), 157137865U);
}

TEST(MeshStream, ACutAtAnyByteLeavesTheWholeSlices) {
  const Bytes stream = encode_mesh(measured_tile({}, 2));
  const std::vector<Slice> all = list_slices(stream);
  for (std::size_t length = 0; length <= stream.size(); ++length) {
    const auto whole =
        std::ranges::count_if(all, [&](const Slice& slice) { return slice.end <= length; });
    ASSERT_EQ(std::ssize(list_slices(ByteView(stream).first(length))), whole);
  }
  EXPECT_TRUE(testing::fails_with(Fault::kDamaged, "first slice",
                                  [&] { decode_mesh({}, {}, ByteView(stream).first(4)); }));
}

TEST(MeshStream, ANewerVersionIsRefusedAndDamageNeverOverruns) {
  const Bytes whole = encode_mesh(measured_tile({}, 2));
  const ByteView prefix = prefix_at(whole, 22);
  Bytes newer(prefix.begin(), prefix.end());
  newer[0] += 1 << 4;
  EXPECT_TRUE(
      testing::fails_with(Fault::kUnsupported, "mesh stream", [&] { decode_mesh({}, {}, newer); }));
  for (std::size_t at = 1; at < prefix.size(); at += 1 + at / 8) {
    Bytes damaged(prefix.begin(), prefix.end());
    damaged[at] ^= 0x55;
    try {
      EXPECT_LE(decode_mesh({}, {}, damaged).vertices.size(), kTileVertices);
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::kDamaged);
    }
  }
}

TEST(MeshDelta, RebuildsTheNewPrefixByteForByte) {
  const Bytes before = encode_mesh(measured_tile({}, 2));
  const Bytes after = encode_mesh(measured_tile({}, 3));
  for (const Rung rung : {Rung{18}, Rung{23}, kHighestRung}) {
    const Bytes delta = make_mesh_delta({}, {}, prefix_at(before, rung), prefix_at(after, rung));
    EXPECT_TRUE(std::ranges::equal(apply_mesh_delta({}, {}, prefix_at(before, rung), delta),
                                   prefix_at(after, rung)));
  }
}

TEST(VoidMask, APrefixNeverContradictsTheWhole) {
  CellCovers cells(kTileCells * kTileCells);
  for (int i = 0; i < std::ssize(cells); ++i) {
    cells[i] =
        testing::hills_at(4, {i % kTileCells, i / kTileCells}) > testing::hills_at(4, {128, 128})
            ? Cover::kVoid
            : Cover::kValid;
  }
  const Bytes stream = VoidMask(cells).encode();
  EXPECT_TRUE(VoidMask::decode(stream).covers() == cells);
  for (std::size_t length = 0; length < stream.size(); length += 1 + length / 16) {
    EXPECT_TRUE(std::ranges::equal(
        VoidMask::decode(ByteView(stream).first(length)).covers(), cells,
        [](Cover known, Cover real) { return known == Cover::kMixed || known == real; }));
  }
}

TEST(Ladder, RungsCoverAndKeepEveryTolerance) {
  for (Ticks ticks = 0; ticks < limits::kMaxError / 2; ticks += 1 + ticks / 50) {
    const Rung covering = rung_covering(ticks);
    ASSERT_TRUE(kLadder[covering] >= ticks && (covering == 0 || kLadder[covering - 1] < ticks));
    ASSERT_TRUE(kLadder[rung_within(ticks)] <= ticks && kLadder[rung_within(ticks) + 1] > ticks);
  }
}

}  // namespace
}  // namespace terrace
