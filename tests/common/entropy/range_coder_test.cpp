#include "terrace/entropy/range_coder.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "terrace/entropy/integer_model.hpp"

namespace terrace {

TEST(RangeCoder, ReturnsEveryBitWithinTwoBytesOfItsInformation) {
  std::mt19937 random(2);
  for (int round = 0; round < 500; ++round) {
    std::vector<std::pair<Probability, bool>> bits(random() % 600);
    RangeEncoder encoder;
    double information = 0;
    for (auto& [chance, bit] : bits) {
      chance = static_cast<Probability>(1 + ((random() % 65535) >> (random() % 16)));
      bit = random() % 65536 < chance || random() % 50 == 0;
      information -= std::log2((bit ? chance : 65536 - chance) / 65536.0);
      encoder.code(chance, bit);
    }
    const Bytes bytes = encoder.finish();
    EXPECT_LE(static_cast<double>(bytes.size()), information / 8 + 2);
    RangeDecoder decoder(bytes);
    for (const auto& [chance, bit] : bits) ASSERT_EQ(decoder.code(chance), bit);
  }
}

TEST(RangeCoder, ReturnsEvenChoicesOfEverySizeWithinTwoBytesOfTheirInformation) {
  std::mt19937 random(3);
  for (int round = 0; round < 200; ++round) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> choices(random() % 300);
    RangeEncoder encoder;
    double information = 0;
    for (auto& [count, value] : choices) {
      count = std::max(1U, static_cast<std::uint32_t>(random() >> (random() % 32)));
      // The last value makes the longest carries.
      value = random() % 3 == 0 ? count - 1 : static_cast<std::uint32_t>(random() % count);
      // A large count is rounded up to whole blocks.
      information += std::log2(count <= 65536 ? count : std::ceil(count / 65536.0) * 65536);
      code_one_of(encoder, count, value);
    }
    const Bytes bytes = encoder.finish();
    EXPECT_LE(static_cast<double>(bytes.size()), information / 8 + 2);
    RangeDecoder decoder(bytes);
    for (const auto& [count, value] : choices) ASSERT_EQ(code_one_of(decoder, count, 0), value);
  }
}

TEST(RangeCoder, KeepsAnEvenChoiceInRangeWhateverTheBytes) {
  const Bytes ones(64, 0xFF);
  RangeDecoder decoder(ones);
  for (const std::uint32_t count : {1U, 3U, 65535U, 65536U, 65537U, 4'000'000'000U}) {
    EXPECT_LT(code_one_of(decoder, count, 0), count);
  }
}

TEST(BitModel, NeverBecomesCertain) {
  for (const bool bit : {false, true}) {
    BitModel model;
    for (int i = 0; i < 100'000; ++i) model.learn(bit);
    EXPECT_GT(model.chance(), 0U);
    EXPECT_LT(model.chance(), 65536U);
    EXPECT_NEAR(model.chance(), bit ? 65536 : 0, 200);
  }
}

TEST(IntegerModel, ReturnsNumbersOfEverySize) {
  const std::vector<std::int64_t> numbers{0, 1, -1, 77, -4'000'000'000, 8'589'934'591};
  RangeEncoder encoder;
  IntegerModel writing;
  for (const auto number : numbers) writing.code_signed(encoder, number);
  const Bytes bytes = encoder.finish();
  RangeDecoder decoder(bytes);
  IntegerModel reading;
  for (const auto number : numbers) EXPECT_EQ(reading.code_signed(decoder, 0), number);
}

}  // namespace terrace
