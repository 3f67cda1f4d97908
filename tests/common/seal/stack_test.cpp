#include <gtest/gtest.h>

#include <random>

#include "stacks.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace::testing {
namespace {

constexpr std::array kAims = {SealAim::kStaged, SealAim::kSmooth, SealAim::kDirect};

::testing::AssertionResult keeps_its_bound(const GridSamples& grid, const Stack& stack,
                                           Ticks tolerance = limits::kMaxError) {
  const Ticks stated = bound_of(stack.view()).error;
  const std::int64_t found = largest_error(grid, decode_grid(stack.view(), grid.shape));
  if (found <= stated && stated <= tolerance) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure()
         << "asked " << tolerance << ", stated " << stated << ", found " << found;
}

// Each cut keeps the bound that it states, and with the room for a join that bound never rises.
void check_cuts(const GridSamples& grid, const Stack& stack, Sides sides, std::mt19937& random) {
  Ticks last = limits::kMaxError;
  for (std::size_t number = 0; number < stack.seals.size(); ++number) {
    const std::size_t size = stack.seals[number].size();
    std::vector<std::size_t> lengths = list_seal_stops(stack.seals[number]);
    for (const std::size_t length : {std::size_t{1}, size - 1, random() % size, random() % size}) {
      lengths.push_back(length);
    }
    std::ranges::sort(lengths);
    for (const std::size_t length : lengths) {
      const Stack part = stack.cut(number, length);
      const Ticks joined = joined_bound(bound_of(part.view()), sides).error;
      ASSERT_TRUE(keeps_its_bound(grid, part, joined)) << "seal " << number << " at " << length;
      ASSERT_LE(joined, last) << "seal " << number << " at " << length;
      last = joined;
    }
  }
}

TEST(Seals, KeepTheirBoundOnHardGroundAtEveryCut) {
  std::mt19937 random(1);
  for (const auto& [name, grid] : hard_grids()) {
    for (const Ticks tolerance :
         {0, 3, 7 * kCentimetre, 8 * kMetre, 3000 * kMetre, limits::kMaxError}) {
      for (const SealAim aim : {SealAim::kStaged, SealAim::kDirect}) {
        SCOPED_TRACE(name + " at " + std::to_string(tolerance));
        const Stack stack(seal_afresh(grid, {tolerance, aim, kAllSides}));
        ASSERT_TRUE(keeps_its_bound(grid, stack, tolerance));
        check_cuts(grid, stack, kAllSides, random);
      }
    }
  }
}

TEST(Seals, RefineAnyShapeThroughAnyTolerances) {
  std::mt19937 random(2);
  const auto side = [&] { return std::array<int, 8>{1, 2, 3, 9, 17, 40, 64, 257}[random() % 8]; };
  for (int trial = 0; trial < 60; ++trial) {
    const int width = side();
    const int height = width > 64 ? side() % 20 + 1 : side();
    GridSamples grid = hilly_grid(width, height, trial % 2 == 0 ? kMetre : kCentimetre, trial);
    if (trial % 3 == 0)
      grid =
          masked(grid, [&](SamplePos at) { return noise_at(trial, {at.x / 3, at.y / 2}) < 0.7; });
    SCOPED_TRACE(trial);
    SealWish wish{static_cast<Ticks>(random() % (40 * kMetre)), kAims[random() % 3],
                  static_cast<Sides>(random() % 16)};
    Stack stack(seal_afresh(grid, wish));
    while (wish.tolerance > 0) {
      ASSERT_TRUE(keeps_its_bound(grid, stack, wish.tolerance));
      wish.tolerance =
          wish.tolerance < kCentimetre ? 0 : wish.tolerance / static_cast<Ticks>(2 + random() % 40);
      if (bound_of(stack.view()).error > wish.tolerance)
        stack.add(seal_further(grid, stack.view(), wish));
    }
    ASSERT_TRUE(keeps_its_bound(grid, stack, 0));
    check_cuts(grid, stack, wish.sides, random);
  }
}

// A server keeps nothing of what it sent, so it must be able to make each seal again.
TEST(Seals, DependOnlyOnTheHeightsAndTheOrdersBeneath) {
  for (const GridSamples& grid : {hilly_grid(150, 140, kCentimetre), city_grid(130, 140)}) {
    const Sealing sealing = seal_afresh(grid, {2 * kCentimetre, SealAim::kStaged, kEastSide});
    ASSERT_GE(sealing.seals.size(), 3U);
    EXPECT_TRUE(as_text(encode_spiht(grid, sealing.prefix.size())) == as_text(sealing.prefix));
    Stack stack({sealing.prefix});
    for (const MadeSeal& seal : sealing.seals) {
      EXPECT_EQ(make_seal(grid, stack.view(), seal.order, kEastSide), seal.bytes);
      stack.add({seal});
    }
    EXPECT_EQ(make_seal(grid, stack.view(), {SealForm::kDabs, 0}, 0), std::nullopt);
  }
}

TEST(Seals, RefiningPaysLittleMoreThanTheDifference) {
  const GridSamples grid = hilly_grid(200, 200, kCentimetre);
  Stack stack(seal_afresh(grid, {13 * kCentimetre, SealAim::kDirect}));
  for (const Ticks steps : {4, 1, 0})
    stack.add(seal_further(grid, stack.view(), {steps * kCentimetre, SealAim::kDirect}));
  EXPECT_LT(stack.size(), seal_afresh(grid, {0, SealAim::kDirect}).size() * 110 / 100);
}

TEST(Seals, APartOfOneImprovesThePicture) {
  const GridSamples grid = hilly_grid(128, 128, kCentimetre);
  const auto total_miss = [&](const Stack& stack) {
    const std::vector<Ticks> heights = decode_grid(stack.view(), grid.shape);
    std::int64_t total = 0;
    for (std::size_t i = 0; i < heights.size(); ++i)
      total += std::abs(heights[i] - grid.heights[i]);
    return total;
  };
  Stack stack(seal_afresh(grid, {13 * kCentimetre, SealAim::kDirect}));
  stack.add(seal_further(grid, stack.view(), {kCentimetre, SealAim::kDirect}));
  ASSERT_EQ(stack.seals.size(), 2U);
  for (std::size_t number = 0; number < 2; ++number) {
    const auto at = [&](std::size_t tenths) {
      return total_miss(stack.cut(number, stack.seals[number].size() * tenths / 10));
    };
    EXPECT_LT(at(5), at(0));
    EXPECT_LT(at(9), at(5));
  }
}

TEST(Dabs, LeaveRoomForAJoinOnTheirSides) {
  const GridSamples grid = hilly_grid(160, 150, kCentimetre);
  const Ticks tolerance = 9 * kMetre;
  const Sealing sealing = seal_afresh(grid, {tolerance, SealAim::kSmooth, kWestSide | kSouthSide});
  ASSERT_EQ(sealing.seals.at(0).order.form, SealForm::kDabs);
  const Stack stack(sealing);
  const JoinedBound bound = joined_bound(bound_of(stack.view()), kAllSides);
  EXPECT_EQ(bound.error, tolerance);
  EXPECT_EQ(bound.room.ticks(), 3 * kMetre);
  const std::vector<Ticks> heights = decode_grid(stack.view(), grid.shape);
  for (int i = 0; i < std::ssize(heights); ++i) {
    const int depth = std::min(i % 160, 149 - i / 160);
    ASSERT_LE(std::abs(heights[i] - grid.heights[i]) + tapered(300, depth) * kCentimetre,
              tolerance);
  }
}

TEST(Seals, ThatAreDamagedOrNewerAreRefused) {
  const GridSamples grid = hilly_grid(40, 40);
  const Stack good(seal_afresh(grid, {0, SealAim::kDirect}));
  const auto decode_changed = [&](auto change) {
    return [&, change] {
      Stack stack = good;
      change(stack.seals.at(0));
      decode_grid(stack.view(), grid.shape);
    };
  };
  EXPECT_TRUE(fails_with(Fault::kUnsupported, "seal",
                         decode_changed([](Bytes& seal) { seal[0] |= 0xC0; })));
  EXPECT_TRUE(fails_with(Fault::kDamaged, "wrong length",
                         decode_changed([](Bytes& seal) { seal.push_back(0); })));
  EXPECT_TRUE(fails_with(Fault::kDamaged, "does not end",
                         decode_changed([](Bytes& seal) { seal[seal.size() / 2] ^= 0x55; })));
  EXPECT_TRUE(fails_with(Fault::kBadRequest, "negative", [&] { seal_afresh(grid, {-1}); }));
}

}  // namespace
}  // namespace terrace::testing
