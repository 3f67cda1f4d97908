#include "terrace/sketch/sketch_stream.hpp"

#include <gtest/gtest.h>

#include <random>

#include "../sketch/analytic_reliefs.hpp"
#include "mesh_heights.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace::testing {
namespace {

Bytes sketch_bytes(const Relief& relief, std::size_t enough) {
  return encode_sketch({{{0, 0, relief.width, relief.height}}, relief}, fill_surface, enough);
}

Relief hills(int width, int height) {
  return relief_from(width, height,
                     [](int x, int y) { return std::rint(hills_at(5, {3 * x, 3 * y})); });
}

std::vector<Curve> curves_of_kind(ByteView stream, CurveKind kind) {
  std::vector<Curve> curves = decode_sketch(stream).curves;
  std::erase_if(curves, [&](const Curve& curve) { return curve.kind != kind; });
  return curves;
}

// Checks each stop's error against `ticks_at(sample)`, which is NaN in a void.
template <class Truth>
void expect_true_stops(ByteView stream, const Window& window, double slack, Truth ticks_at) {
  for (const SketchStop& stop : list_sketch_stops(stream)) {
    const auto heights =
        mesh_heights(fill_surface(decode_sketch(stream.first(stop.length)).curves));
    ASSERT_EQ(std::ssize(heights), window.area());
    double worst = 0;
    for (const auto& [sample, metres] : heights) {
      ASSERT_TRUE(window.contains(sample));
      worst = std::fmax(worst, std::abs(metres * kTicksPerMetre - ticks_at(sample)));
    }
    ASSERT_LE(worst, stop.error + 1e-3) << "at byte " << stop.length;
    ASSERT_LE(stop.error, slack * worst + 2) << "at byte " << stop.length;
  }
}

TEST(SketchStream, EveryStopStatesItsTrueError) {
  const auto extremes = [](int x, int y) {
    return noise_at(1, {x, y}) < 0.5 ? -100'000 : 99'999.9999;
  };
  const auto island = [](int x, int y) { return radius_at(x, y) < 20 ? hills_at(2, {x, y}) : NAN; };
  for (const Relief& relief :
       {cone(), saddle(), volcano(), terraces(), flat(), hills(70, 50), hills(2, 2), hills(200, 2),
        rough_relief(1, 30, 9000), relief_from(20, 20, extremes), relief_from(65, 65, island),
        relief_from(5, 5, [](int, int) { return NAN; })}) {
    expect_true_stops(sketch_bytes(relief, 900), {0, 0, relief.width, relief.height}, 1.1,
                      [&](SamplePos sample) {
                        const auto node = sample.y * relief.width + sample.x;
                        return relief.valid[node] != 0 ? 1.0 * relief.heights[node] : NAN;
                      });
  }
}

TEST(SketchStream, AboveLevelZeroTheBoundHoldsBetweenNodes) {
  const SketchFrame frame{{-37, 3, 50, 62}, 2};
  const Window nodes = frame.nodes();
  const Relief relief =
      relief_from(static_cast<int>(nodes.width()), static_cast<int>(nodes.height()),
                  [](int x, int y) { return std::rint(50 * noise_at(8, {x, y})); });
  const Bytes stream = encode_sketch({frame, relief}, fill_surface, 900);
  // Cells are cut one way and the other by turns.
  expect_true_stops(stream, frame.window, 4, [&](SamplePos sample) {
    const SamplePos cell{sample.x >> 2, sample.y >> 2};
    const bool mirrored = (cell.x + cell.y) % 2 != 0;
    const auto corner = [&](int right, int down) {
      return relief
          .heights[nodes.offset_of({cell.x + (mirrored ? 1 - right : right), cell.y + down})];
    };
    const double u = static_cast<double>(mirrored ? 4 - (sample.x & 3) : sample.x & 3) / 4;
    const double v = static_cast<double>(sample.y & 3) / 4;
    return (1 - std::max(u, v)) * corner(0, 0) + std::min(u, v) * corner(1, 1) +
           std::abs(u - v) * (u > v ? corner(1, 0) : corner(0, 1));
  });
}

TEST(SketchStream, NewCurvesKeepItFromStalling) {
  const Bytes stream = sketch_bytes(hills(24, 24), kUsefulSketchBytes);
  EXPECT_EQ(list_sketch_stops(stream).back().error, 0);
}

TEST(SketchStream, ASaddleGivesItsRavinesRidgesAndPass) {
  const Bytes stream = sketch_bytes(saddle(), 900);
  const auto passes = curves_of_kind(stream, CurveKind::kPass);
  ASSERT_EQ(passes.size(), 1U);
  EXPECT_EQ(passes[0].vertices[0], (MeshVertex{{32, 32}, {0}}));
  for (const CurveKind kind : {CurveKind::kRavine, CurveKind::kRidge}) {
    const auto curves = curves_of_kind(stream, kind);
    EXPECT_EQ(curves.size(), 2U);
    for (const Curve& curve : curves) {
      for (const auto& [at, height] : curve.vertices)
        EXPECT_EQ(kind == CurveKind::kRavine ? at.x : at.y, 32);
    }
  }
}

TEST(SketchStream, TerracesComeAsLevelCurvesAtTheirExactHeights) {
  const Bytes stream = sketch_bytes(terraces(), 900);
  const auto curves = curves_of_kind(stream, CurveKind::kLevel);
  EXPECT_GE(curves.size(), 3U) << "one for each cliff";
  EXPECT_EQ(list_sketch_stops(stream).back().error, 0);
  for (const Curve& curve : curves) {
    EXPECT_EQ(curve.vertices.front(), curve.vertices.back());
    for (const MeshVertex& vertex : curve.vertices)
      EXPECT_EQ(std::fmod(vertex.height.value, 20), 0);
  }
  EXPECT_TRUE(curves_of_kind(stream, CurveKind::kRavine).empty());
}

TEST(SketchStream, FlatGroundNeedsOnlyTheHead) {
  const Bytes stream = sketch_bytes(flat(), 900);
  EXPECT_EQ(list_sketch_stops(stream), (std::vector<SketchStop>{{stream.size(), 0}}));
  EXPECT_LT(stream.size(), 16U);
}

TEST(SketchStream, ACutAtAnyByteGivesOnlyWhatTheRoundHolds) {
  const Bytes stream = sketch_bytes(hills(120, 100), 700);
  const std::vector<SketchStop> stops = list_sketch_stops(stream);
  for (std::size_t length = 0; length < stops[0].length; ++length) {
    EXPECT_TRUE(fails_with(Fault::kDamaged, "first stop",
                           [&] { decode_sketch(ByteView(stream).first(length)); }));
  }
  std::size_t vertices = 0;
  std::size_t gains = 0;
  for (std::size_t length = stops[0].length; length <= stream.size(); ++length) {
    const auto next = std::ranges::lower_bound(stops, length, {}, &SketchStop::length);
    const Sketch whole = decode_sketch(ByteView(stream).first(next->length));
    const Sketch cut = decode_sketch(ByteView(stream).first(length));
    ASSERT_LE(cut.curves.size(), whole.curves.size());
    std::size_t count = 0;
    for (std::size_t i = 0; i < cut.curves.size(); ++i) {
      count += cut.curves[i].vertices.size();
      ASSERT_EQ(cut.curves[i].kind, whole.curves[i].kind);
      ASSERT_LE(cut.curves[i].vertices.size(), whole.curves[i].vertices.size());
      if (cut.curves[i].kind > CurveKind::kSpot && is_point(cut.curves[i].kind)) {
        ASSERT_EQ(cut.curves[i], whole.curves[i]);
      }
    }
    ASSERT_GE(count, vertices);
    gains += count > vertices ? 1 : 0;
    vertices = count;
  }
  EXPECT_GT(gains, 3 * stops.size());
}

TEST(SketchStream, DamageIsRefusedOrStaysInsideTheFrame) {
  const Bytes stream = sketch_bytes(hills(60, 60), 500);
  std::mt19937 random(1);
  for (int trial = 0; trial < 1500; ++trial) {
    Bytes damaged = stream;
    damaged[random() % (trial % 2 == 0 ? 24 : damaged.size())] =
        static_cast<std::uint8_t>(random());
    try {
      const Sketch sketch = decode_sketch(damaged);
      for (const MeshVertex& vertex : fill_surface(sketch.curves).vertices)
        ASSERT_TRUE(sketch.frame.window.contains(vertex.position));
    } catch (const Error& error) {
      ASSERT_TRUE(error.fault() == Fault::kDamaged || error.fault() == Fault::kUnsupported);
    }
  }
  EXPECT_TRUE(fails_with(Fault::kUnsupported, "sketch stream", [] { decode_sketch(Bytes{0x10}); }));
}

TEST(SketchStream, RefusesHeightsThatDoNotMatchTheFrame) {
  EXPECT_TRUE(fails_with(Fault::kBadRequest, "frame",
                         [] { encode_sketch({{{0, 0, 9, 9}}, flat()}, fill_surface); }));
}

// Clients keep sketches, so these bytes must always give these triangles.
TEST(FrozenSketchStream, VersionOneKeepsItsSurface) {
  constexpr std::string_view kHex =
      "0c0000003c329903ac03429002e302de02b0070d091dbd09913bd4872222000bfbbc1bad253a46829fe0f90b07"
      "b52eaf4ed12dd7000d73259ddc0b9d9c2e73a8e2c5500d04e1dbca472b09fd28c37b813618e3f51115878c7bec"
      "6b69ebd6353d89f75a7a086a2138b6a27c1313b470eef80ea28e14296e4abd3b2f1a111642fc031ec622a9b9d6"
      "1b001ee53a1a624e0a944a2e607082f0f4949b9f5d365c37c301154896409f0f90c899702477ebb3395d25ce74"
      "ca41b80704d151bb0e11277e1d56e2e0807951654a0bbde61da72882b52ea7fd67f53a6886555916278acf3c04"
      "ac003df6e70936bc16f58f0b8939c948d46a8a770476af2f492204b348e6afdff92323c56f7dec37c2d4221a86"
      "c773de54b646b42a08b85e7a7b1587cc0b24621c18e36f369f98b23d0134898d510a37520ae1aabb5420f79f57"
      "828e3115449ce445c6015a7812ce7f9d91397b43652ca159cbbb21b5220ecf39484b64d504c7e8d97329357a4c"
      "94589859480d48ba5db77f7ccb6b30e0f96e67e7e66a59ea9d10760f69e0ce3d6ca32ce04b821b99d0cd6196c4"
      "f913f22c6aea0f80fb6c08";
  Bytes stream;
  for (std::size_t i = 0; i < kHex.size(); i += 2)
    stream.push_back(
        static_cast<std::uint8_t>(std::stoi(std::string(kHex.substr(i, 2)), nullptr, 16)));
  Bytes surface;
  for (const auto& [sample, metres] : mesh_heights(fill_surface(decode_sketch(stream).curves)))
    put_signed(surface, std::llround(metres * 1009));
  EXPECT_EQ(checksum(surface), 1751598319U);
}

}  // namespace
}  // namespace terrace::testing
