// The parts of the entropy coder that the grid stream alone uses.

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "terrace/entropy/logistic_model.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace {
namespace {

TEST(FixedSegment, BothEndsAgreeWhereItIsFull) {
  std::mt19937 random(3);
  for (std::size_t trial = 0; trial < 2000; ++trial) {
    const std::size_t capacity = 1 + trial % 24;
    const auto next_chance = [&] {
      return std::max(static_cast<Probability>((random() % 65536) >> (random() % 14)), 1U);
    };
    RangeEncoder encoder;
    std::vector<std::pair<Probability, bool>> coded;
    Probability chance = next_chance();
    for (; encoder.fits(chance, capacity); chance = next_chance()) {
      coded.emplace_back(chance, encoder.code(chance, random() % 4 == 0));
    }
    Bytes bytes = encoder.finish();
    ASSERT_LE(bytes.size(), capacity);
    bytes.resize(capacity);
    RangeDecoder decoder(bytes);
    for (const auto& [earlier, bit] : coded) {
      ASSERT_TRUE(decoder.fits(earlier));
      ASSERT_EQ(decoder.code(earlier), bit);
    }
    ASSERT_FALSE(decoder.fits(chance));
  }
}

TEST(LogisticModel, FollowsTheLogisticCurveAndIsNeverCertain) {
  const LogisticModel model(Prior{1024});
  for (int odds = -2000; odds <= 2000; ++odds) {
    const Probability chance = model.chance({odds});
    EXPECT_NEAR(chance, 65536 / (1 + std::exp(-odds / 64.0)), 1.01);
    EXPECT_TRUE(chance >= 1 && chance <= 65535);
  }
}

TEST(LogisticModel, LearnsWhichFeatureMatters) {
  std::mt19937 random(4);
  LogisticModel model;
  for (int i = 0; i < 5000; ++i) {
    const bool bit = random() % 2 == 0;
    const Features features = {bit ? 64 : -64, random() % 2 == 0 ? 64 : -64};
    model.learn(features, model.chance(features), bit, 6);
  }
  EXPECT_GT(model.chance({64, -64}), 62'000);
  EXPECT_LT(model.chance({-64, -64}), 3'500);
}

}  // namespace
}  // namespace terrace
