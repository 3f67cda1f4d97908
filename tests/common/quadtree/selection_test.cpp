#include <gtest/gtest.h>

#include <map>
#include <set>

#include "measured_tile.hpp"
#include "terrace/quadtree/triangulation.hpp"
#include "terrace/testing/mesh_check.hpp"

namespace terrace {
namespace {

// Pajarola's bottom-up construction (section 3.2), by plain bisection and brute force. It shares
// nothing with the dependency graph and the saturation that it checks.
class BottomUp {
 public:
  explicit BottomUp(const MeshTile& tile) : tile_(tile) {
    constexpr std::int64_t kEnd = kTileCells;
    const bool flipped = (tile.key.x + tile.key.y) % 2 != 0;
    const SamplePos a{flipped ? kEnd : 0, 0};
    const SamplePos b{flipped ? 0 : kEnd, kEnd};
    bisect({b.x, 0}, a, b, 0);
    bisect({a.x, kEnd}, a, b, 0);
  }

  [[nodiscard]] std::set<SamplePos> select(double tolerance) const {
    std::set<SamplePos> chosen{{0, 0}, {kTileCells, 0}, {0, kTileCells}, {kTileCells, kTileCells}};
    for (const auto& [depth, splits] : depths_) {
      for (const auto& [vertex, split] : splits) {
        if (split.error <= tolerance && !chosen.contains(vertex)) continue;
        chosen.insert(vertex);
        chosen.insert(split.apexes.begin(), split.apexes.end());
      }
    }
    return chosen;
  }

 private:
  struct Split {
    double error = 0;
    std::vector<SamplePos> apexes;
  };

  [[nodiscard]] double metres(SamplePos p) const {
    return to_metres(tile_.heights[p.y * kTileSide + p.x]).value;
  }

  void bisect(SamplePos apex, SamplePos a, SamplePos b, int depth) {
    if ((a.x + b.x) % 2 != 0 || (a.y + b.y) % 2 != 0) return;
    const SamplePos middle{(a.x + b.x) / 2, (a.y + b.y) / 2};
    const Mesh alone{{{apex, {metres(apex)}}, {a, {metres(a)}}, {b, {metres(b)}}}, {{0, 1, 2}}};
    Split& split = depths_[depth][middle];
    split.error = std::max(
        split.error, testing::check_mesh(alone, [&](SamplePos p) { return metres(p); }).error);
    split.apexes.push_back(apex);
    bisect(middle, a, apex, depth + 1);
    bisect(middle, apex, b, depth + 1);
  }

  const MeshTile& tile_;
  std::map<int, std::map<SamplePos, Split>, std::greater<>> depths_;  // the deepest first
};

TEST(Selection, TopDownChoosesWhatBottomUpDoes) {
  for (const TileKey key : {TileKey{0, 0, 0}, TileKey{0, -2, 1}}) {
    const MeshTile tile = measured_tile(key, 5);
    const BottomUp reference(tile);
    const Bytes stream = encode_mesh(tile);
    for (const double tolerance : {1.0, 2.5, 50.0}) {
      std::set<SamplePos> chosen;
      const ByteView prefix = prefix_at(stream, rung_within(tolerance_in_ticks({tolerance})));
      for (const PatchVertex& vertex : decode_mesh(key, {}, prefix).vertices)
        chosen.insert({vertex.x, vertex.y});
      EXPECT_TRUE(chosen == reference.select(tolerance)) << tolerance;
    }
  }
}

double hills_5(SamplePos sample) {
  return std::round(testing::hills_at(5, sample));
}

TEST(Triangulation, CoversAnyWindowOnceWithinTheBound) {
  const Bytes stream = encode_mesh(measured_tile({}, 5));
  for (std::int64_t seed = 0; seed < 12; ++seed) {
    const auto draw = [&](int index, int most) {
      return static_cast<int>(testing::noise_at(9, {seed, index}) * most);
    };
    const Window window{draw(0, 120), draw(1, 120), 257 - draw(2, 120), 257 - draw(3, 120)};
    const auto rung = static_cast<Rung>(18 + draw(4, 9));
    const std::array patches{decode_mesh({}, {}, prefix_at(stream, rung))};
    const auto [mesh, error] = triangulate(patches, {window}, {});
    const testing::MeshFacts facts = testing::check_mesh(mesh, hills_5);
    EXPECT_EQ(facts.cracks, 0);
    EXPECT_EQ(facts.half_cells, 2 * (window.width() - 1) * (window.height() - 1));
    EXPECT_LE(facts.error, to_metres(error).value + 1e-9);
    EXPECT_LE(error, kLadder[rung]);
  }
}

TEST(Triangulation, PatchesAtDifferentRungsMeetWithinTheStatedError) {
  std::vector<Patch> patches;
  for (const auto& [x, rung] : {std::pair<int, Rung>{0, 18}, {1, 24}}) {
    patches.push_back(
        decode_mesh({0, x, 0}, {}, prefix_at(encode_mesh(measured_tile({0, x, 0}, 5)), rung)));
  }
  const auto [mesh, error] = triangulate(patches, {{0, 0, 513, 257}}, {});
  const testing::MeshFacts facts = testing::check_mesh(mesh, hills_5);
  EXPECT_EQ(facts.cracks, 0);
  EXPECT_EQ(facts.half_cells, 2 * 512 * 256);
  EXPECT_LE(facts.error, to_metres(error).value + 1e-9);
  EXPECT_LE(error, 2 * kLadder[24]);
}

TEST(Triangulation, OneStripHoldsEachTriangleFacingTheSameWay) {
  const std::array patches{decode_mesh({}, {}, prefix_at(encode_mesh(measured_tile({}, 5)), 20))};
  const Mesh mesh = triangulate(patches, {{3, 9, 200, 257}}, {}).mesh;
  const auto canonical = [](std::array<std::uint32_t, 3> triangle) {
    std::ranges::rotate(triangle, std::ranges::min_element(triangle));
    return triangle;
  };
  std::multiset<std::array<std::uint32_t, 3>> listed;
  std::multiset<std::array<std::uint32_t, 3>> stripped;
  for (const auto& triangle : mesh.triangles) listed.insert(canonical(triangle));
  const std::vector<std::uint32_t> strip = triangle_strip(mesh);
  for (std::size_t i = 2; i < strip.size(); ++i) {
    if (std::set{strip[i - 2], strip[i - 1], strip[i]}.size() < 3) continue;
    stripped.insert(canonical({strip[i - 2 + i % 2], strip[i - 1 - i % 2], strip[i]}));
  }
  EXPECT_TRUE(stripped == listed);
  EXPECT_LT(strip.size(), 2 * mesh.triangles.size());
}

}  // namespace
}  // namespace terrace
