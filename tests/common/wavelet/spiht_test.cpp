#include "terrace/wavelet/spiht.hpp"

#include <gtest/gtest.h>

#include "sample_grids.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace::testing {
namespace {

void expect_true_stops(const GridSamples& grid) {
  const Bytes stream = encode_spiht(grid);
  const std::vector<Stop> stops = list_stops(stream);
  ASSERT_FALSE(stops.empty());
  EXPECT_EQ(stops.back().length, stream.size());
  // The transform has not overflowed.
  EXPECT_LE(stops.back().error, stops.front().error);
  for (const Stop& stop : stops) {
    const auto heights =
        decode_spiht(ByteView(stream).first(stop.length), grid.shape.width, grid.shape.height);
    const auto found = static_cast<Ticks>(largest_error(grid, heights));
    EXPECT_EQ(stop.error, decode_error(encode_error(found))) << "at byte " << stop.length;
  }
}

TEST(Spiht, EachStopStatesItsTrueError) {
  for (const auto& [name, grid] : hard_grids()) {
    SCOPED_TRACE(name);
    expect_true_stops(grid);
  }
}

TEST(Spiht, CodesAnyShape) {
  for (const int width : {1, 2, 3, 6, 65, 257}) {
    for (const int height : {1, 2, 5, 14, 257}) {
      if (width * height > 4000) continue;
      SCOPED_TRACE(std::to_string(width) + " by " + std::to_string(height));
      const GridSamples grid = hilly_grid(width, height, kCentimetre);
      expect_true_stops(grid);
      // A coefficient that no tree reached would leave an error that never falls.
      const std::vector<Stop> stops = list_stops(encode_spiht(grid));
      EXPECT_LE(stops.back().error, stops.front().error / 8);
    }
  }
}

TEST(Spiht, APrefixCutAnywhereGivesItsLastCompleteStop) {
  const Bytes stream = encode_spiht(hilly_grid(33, 30));
  const std::vector<Stop> stops = list_stops(stream);
  std::vector<Stop> complete;
  std::vector<Ticks> surface;
  for (std::size_t length = 0; length <= stream.size(); ++length) {
    const ByteView prefix = ByteView(stream).first(length);
    if (length == stops.at(complete.size()).length) {
      complete.push_back(stops[complete.size()]);
      surface = decode_spiht(prefix, 33, 30);
    }
    EXPECT_EQ(list_stops(prefix), complete);
    if (complete.empty()) {
      EXPECT_TRUE(fails_with(Fault::kDamaged, "first stop", [&] { decode_spiht(prefix, 33, 30); }));
    } else {
      EXPECT_EQ(decode_spiht(prefix, 33, 30), surface);
    }
  }
  Bytes longer = stream;
  longer.push_back(0x55);
  EXPECT_EQ(list_stops(longer), stops);
  EXPECT_EQ(decode_spiht(longer, 33, 30), surface);
}

TEST(Spiht, StopsStartEarlyAndStayClose) {
  const std::vector<Stop> stops = list_stops(encode_spiht(hilly_grid(257, 257)));
  EXPECT_LE(stops.front().length, 6);
  EXPECT_LE(stops.back().error, stops.front().error / 50);
  for (std::size_t i = 1; i < stops.size(); ++i) {
    EXPECT_LE(stops[i].length, stops[i - 1].length * 6 / 5 + 22);
  }
}

TEST(Spiht, ASlopeLeavesNoKinkAtTheEdges) {
  const auto slope = grid_of(200, 131, kCentimetre,
                             [](SamplePos at) { return static_cast<double>(3 * at.x - at.y); });
  const std::vector<Stop> stops = list_stops(encode_spiht(slope));
  EXPECT_EQ(stops.back().error, 0);
  EXPECT_LE(stops.back().length, 120);
}

TEST(Spiht, FlatGroundIsItsHeadAlone) {
  const auto flat = grid_of(256, 256, kMetre, [](SamplePos) { return 12.0; });
  EXPECT_EQ(encode_spiht(flat), (Bytes{0x0c, 0x18, 0x00}));
}

TEST(Spiht, RefusesAnUnknownVersion) {
  Bytes stream = encode_spiht(hilly_grid(8, 8));
  stream[0] += 8;
  EXPECT_TRUE(fails_with(Fault::kUnsupported, "version 2", [&] { list_stops(stream); }));
  EXPECT_TRUE(fails_with(Fault::kUnsupported, "version 2", [&] { decode_spiht(stream, 8, 8); }));
}

TEST(Spiht, RefusesGridsOutOfRange) {
  const auto refused = [](const GridSamples& grid, std::string_view words) {
    return fails_with(Fault::kBadRequest, words, [&] { encode_spiht(grid); });
  };
  EXPECT_TRUE(refused({{0, 1, {}}, {}}, "0 by 1"));
  EXPECT_TRUE(refused(hilly_grid(258, 1), "258 by 1"));
  EXPECT_TRUE(refused({{2, 1, {1}}, {0, 0}}, "mask"));
  EXPECT_TRUE(refused({{2, 1, {}}, {0}}, "number of heights"));
  EXPECT_TRUE(refused({{1, 1, {}}, {limits::kMaxHeight + 1}}, "out of range"));
  const Bytes stream = encode_spiht(hilly_grid(8, 8));
  EXPECT_TRUE(fails_with(Fault::kBadRequest, "8 by -1", [&] { decode_spiht(stream, 8, -1); }));
}

}  // namespace
}  // namespace terrace::testing
