#include <gtest/gtest.h>

#include "../sketch/analytic_reliefs.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/sketch/sketch_stream.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace::testing {
namespace {

TEST(SketchLimits, OneRowOfNodesTooManyTakesACoarserLevel) {
  constexpr std::int64_t kRows = limits::kMaxSketchNodes / 1000;
  EXPECT_EQ(SketchFrame::around({0, 0, 1000, kRows}).level, 0);
  EXPECT_EQ(SketchFrame::around({0, 0, 1000, kRows + 1}).level, 1);
}

TEST(SketchLimits, Rounds) {
  const Relief relief = flat();
  Bytes stream = encode_sketch({{{0, 0, relief.width, relief.height}}, relief}, fill_surface, 900);
  stream.resize(list_sketch_stops(stream).front().length);
  // Two zeros are a round that changes nothing.
  stream.resize(stream.size() + 2 * limits::kMaxSketchRounds);
  EXPECT_EQ(list_sketch_stops(stream).size(), limits::kMaxSketchRounds + 1);
  stream.resize(stream.size() + 2);
  EXPECT_TRUE(fails_with(Fault::kDamaged, "too many rounds", [&] { decode_sketch(stream); }));
}

TEST(SketchLimits, SamplesInACut) {
  const auto cut_void = [](std::int64_t rows) {
    const Mesh surface{{{{0, 0}}, {{1999, 0}}, {{0, rows - 1}}, {{1999, rows - 1}}},
                       {{0, 2, 1}, {1, 2, 3}}};
    return cut_to_ground(surface, [](const Window& samples) {
      return samples.x0 >= 0 && samples.y0 >= 0 && samples.x1 <= 3 && samples.y1 <= 3;
    });
  };
  constexpr auto kRows = static_cast<std::int64_t>(limits::kMaxSketchCutSamples / 2000);
  EXPECT_EQ(cut_void(kRows - 1).triangles.size(), 8U);
  EXPECT_TRUE(fails_with(Fault::kTooLarge, "--via mesh", [&] { cut_void(kRows + 1); }));
}

}  // namespace
}  // namespace terrace::testing
