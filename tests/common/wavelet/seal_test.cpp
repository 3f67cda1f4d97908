#include "terrace/wavelet/seal.hpp"

#include <gtest/gtest.h>

#include <random>

#include "sample_grids.hpp"
#include "terrace/testing/failure.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::testing {
namespace {

void expect_bound(const GridSamples& grid, ByteView stream, const Seal& seal, Ticks tolerance) {
  const auto heights = decode_sealed(stream.first(seal.prefix_length), seal.bytes, grid.shape);
  EXPECT_LE(largest_error(grid, heights), seal.error) << "on byte " << seal.prefix_length;
  EXPECT_LE(seal.error, tolerance);
}

std::size_t sealed_size(const GridSamples& grid, Ticks tolerance) {
  const Seal seal = choose_seal(grid, encode_spiht(grid), tolerance, 0);
  return seal.prefix_length + seal.bytes.size();
}

TEST(Seal, HoldsTheBoundOnHardGround) {
  for (const auto& [name, grid] : hard_grids()) {
    const Bytes stream = encode_spiht(grid);
    for (const Ticks tolerance : {0, 1, 499, kMetre, 25 * kMetre, 3000 * kMetre,
                                  limits::kMaxHeight - 1, limits::kMaxError}) {
      SCOPED_TRACE(name + " within " + std::to_string(tolerance));
      const Seal seal = choose_seal(grid, stream, tolerance, 0);
      expect_bound(grid, stream, seal, tolerance);
      EXPECT_EQ(make_seal(grid, stream, seal.prefix_length, tolerance), seal);
    }
  }
}

TEST(Seal, AFirstAnswerIsTheWholeStreamsPrefixAndNearlyAsCheap) {
  auto grids = hard_grids();
  grids.emplace_back("hills", hilly_grid(128, 128));
  for (const auto& [name, grid] : grids) {
    const Bytes stream = encode_spiht(grid);
    for (const Ticks tolerance : {0, kMetre, 5 * kMetre, 25 * kMetre, limits::kMaxError}) {
      SCOPED_TRACE(name + " within " + std::to_string(tolerance));
      const auto [prefix, seal] = encode_sealed(grid, tolerance);
      ASSERT_TRUE(std::ranges::equal(prefix, ByteView(stream).first(seal.prefix_length)));
      expect_bound(grid, prefix, seal, tolerance);
      EXPECT_EQ(make_seal(grid, stream, seal.prefix_length, tolerance), seal);
      // On made-up ground, a stop past those that it encodes can happen to need no seal.
      EXPECT_LE(prefix.size() + seal.bytes.size(),
                sealed_size(grid, tolerance) * (name == "hills" ? 10 : 11) / 10);
    }
  }
}

TEST(Seal, HoldsTheBoundOnEveryStop) {
  const GridSamples grid = hilly_grid(37, 41, kCentimetre);
  const Bytes stream = encode_spiht(grid);
  for (const Stop& stop : list_stops(stream)) {
    for (const Ticks tolerance : {0, 2 * kMetre}) {
      expect_bound(grid, stream, make_seal(grid, stream, stop.length, tolerance), tolerance);
    }
  }
}

TEST(Seal, HoldsTheBoundOnRandomShapesMasksAndHoldings) {
  std::mt19937 random(11);
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    const int width = 1 + static_cast<int>(random() % (seed % 3 == 0 ? 257 : 20));
    const int height = 1 + static_cast<int>(random() % (seed % 3 == 1 ? 257 : 20));
    const Ticks step = Step::from_exponent(static_cast<int>(random() % 6)).ticks();
    const double share = seed % 2 == 0 ? 1 : noise_at(seed, {});
    const GridSamples grid = masked(hilly_grid(width, height, step, seed),
                                    [&](SamplePos at) { return noise_at(seed, at) < share; });
    const auto tolerance = static_cast<Ticks>((1 << random() % 20) - 1);
    SCOPED_TRACE(seed);
    const Bytes stream = encode_spiht(grid);
    const Seal seal = choose_seal(grid, stream, tolerance, random() % stream.size());
    expect_bound(grid, stream, seal, tolerance);
    EXPECT_EQ(make_seal(grid, stream, seal.prefix_length, tolerance), seal);
  }
}

TEST(Seal, TheChoiceIsNearTheCheapestOfAllStops) {
  const GridSamples grid = hilly_grid(128, 128);
  const Bytes stream = encode_spiht(grid);
  for (const Ticks tolerance : {0, kMetre, 3 * kMetre, 10 * kMetre}) {
    std::vector<Seal> seals;
    for (const Stop& stop : list_stops(stream)) {
      seals.push_back(make_seal(grid, stream, stop.length, tolerance));
    }
    for (const std::size_t held : {std::size_t{0}, stream.size() / 4, stream.size()}) {
      const auto cost = [&](const Seal& seal) {
        return seal.prefix_length - std::min(seal.prefix_length, held) + seal.bytes.size();
      };
      const std::size_t least = cost(std::ranges::min(seals, {}, cost));
      const Seal chosen = choose_seal(grid, stream, tolerance, held);
      EXPECT_LE(cost(chosen), least * 104 / 100 + 8) << tolerance << " holding " << held;
      EXPECT_GE(chosen.prefix_length, grid.shape.size() / 512);
    }
  }
}

TEST(Seal, AStopWithinTheToleranceNeedsNone) {
  const GridSamples grid = hilly_grid(64, 64);
  const Bytes stream = encode_spiht(grid);
  const Stop flat = list_stops(stream).front();
  EXPECT_EQ(choose_seal(grid, stream, flat.error, 0), (Seal{flat.length, flat.error, {}}));
}

TEST(Seal, UnwantedSamplesCostNextToNothing) {
  const GridSamples corner =
      masked(hilly_grid(200, 200), [](SamplePos at) { return at.x < 90 && at.y < 90; });
  for (const Ticks tolerance : {0, 2 * kMetre}) {
    EXPECT_LE(sealed_size(corner, tolerance), sealed_size(hilly_grid(90, 90), tolerance) * 6 / 5);
  }
}

TEST(Seal, RefusesACutOrLengthenedSealOrPrefix) {
  const GridSamples grid = hilly_grid(20, 20);
  const Bytes stream = encode_spiht(grid);
  const std::size_t stop = list_stops(stream).at(1).length;
  Bytes seal = make_seal(grid, stream, stop, 0).bytes;
  const auto refused = [&](std::size_t prefix_length, ByteView bytes) {
    return fails_with(Fault::kDamaged, "damaged", [&] {
      decode_sealed(ByteView(stream).first(prefix_length), bytes, grid.shape);
    });
  };
  for (std::size_t length = 1; length < seal.size(); ++length) {
    EXPECT_TRUE(refused(stop, ByteView(seal).first(length)));
  }
  EXPECT_TRUE(refused(stop - 1, seal));
  EXPECT_TRUE(refused(stop + 1, seal));
  seal.push_back(0);
  EXPECT_TRUE(refused(stop, seal));
}

TEST(Seal, RefusesARequestThatDoesNotFitTheStream) {
  const GridSamples grid = hilly_grid(20, 20);
  const Bytes stream = encode_spiht(grid);
  for (const std::size_t length : {std::size_t{0}, stream.size() - 1, stream.size() + 1}) {
    EXPECT_TRUE(
        fails_with(Fault::kBadRequest, "no stop", [&] { make_seal(grid, stream, length, 0); }));
  }
  EXPECT_TRUE(
      fails_with(Fault::kBadRequest, "negative", [&] { choose_seal(grid, stream, -1, 0); }));
  EXPECT_TRUE(fails_with(Fault::kDamaged, "other heights",
                         [&] { choose_seal(hilly_grid(20, 20, kMetre, 2), stream, 0, 0); }));
}

TEST(Seal, GarbageIsRefusedOrGivesHeightsInRange) {
  std::mt19937 random(5);
  int decoded = 0;
  for (const auto& [name, grid] : hard_grids()) {
    const Bytes clean = encode_spiht(grid);
    for (int trial = 0; trial < 30; ++trial) {
      Bytes stream = clean;
      for (int hits = 1 + trial; hits > 0; --hits) {
        stream[random() % stream.size()] = static_cast<std::uint8_t>(random());
      }
      Bytes seal{static_cast<std::uint8_t>(random() % 4)};
      put_varint(seal, 600);
      for (int i = 0; i < 600; ++i) {
        seal.push_back(static_cast<std::uint8_t>(trial % 3 == 0 && i % 9 != 0 ? 0 : random()));
      }
      try {
        const std::vector<Stop> stops = list_stops(stream);
        stream.resize(stops.empty() ? 0 : stops.back().length);
        const auto [low, high] = std::ranges::minmax(decode_sealed(stream, seal, grid.shape));
        EXPECT_TRUE(low >= -limits::kMaxHeight && high <= limits::kMaxHeight) << name;
        ++decoded;
      } catch (const Error& error) {
        EXPECT_TRUE(error.fault() == Fault::kDamaged || error.fault() == Fault::kUnsupported);
      }
    }
  }
  EXPECT_GT(decoded, 100);
}

}  // namespace
}  // namespace terrace::testing
