#include "terrace/terrain/sample_set.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace terrace {
namespace {

std::vector<Window> random_windows(std::mt19937& random) {
  std::uniform_int_distribution<std::int64_t> corner(-12, 12);
  std::uniform_int_distribution<std::int64_t> side(0, 11);
  std::vector<Window> windows(random() % 6);
  for (Window& window : windows)
    window = Window{0, 0, side(random), side(random)}.shifted(corner(random), corner(random));
  return windows;
}

std::ptrdiff_t covers(const std::vector<Window>& windows, SamplePos sample) {
  return std::ranges::count_if(windows,
                               [&](const Window& window) { return window.contains(sample); });
}

TEST(SampleSet, AgreesWithEverySampleOfItsWindows) {
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    const std::vector<Window> first = random_windows(random);
    const std::vector<Window> second = random_windows(random);
    const SampleSet a(first);
    const SampleSet b(second);
    const std::array sets{a | b, a & b, a - b, a.coarsened(1)};
    const std::vector<Window> parts = a.parts();
    const std::vector<Window> fewer = fewer_windows(parts, 2);
    ASSERT_LE(fewer.size(), 2U);
    std::int64_t area = 0;
    for (int i = 0; i < 48 * 48; ++i) {
      const SamplePos sample{i % 48 - 24, i / 48 - 24};
      const bool in_a = covers(first, sample) > 0;
      const bool in_b = covers(second, sample) > 0;
      const std::array expected{in_a || in_b, in_a && in_b, in_a && !in_b,
                                covers(first, {2 * sample.x, 2 * sample.y}) > 0};
      for (std::size_t set = 0; set < sets.size(); ++set)
        ASSERT_EQ(sets[set].contains(sample), expected[set]);
      ASSERT_EQ(covers(parts, sample), in_a ? 1 : 0);
      ASSERT_GE(covers(fewer, sample), in_a ? 1 : 0);
      area += in_a ? 1 : 0;
    }
    EXPECT_EQ(a.area(), area);
  }
}

}  // namespace
}  // namespace terrace
