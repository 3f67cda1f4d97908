#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "terrace/entropy/rans_coder.hpp"

namespace terrace {
namespace {

TEST(Rans, CodesNearTheEntropyAndAnyMarkedPrefixDecodes) {
  std::mt19937 random(5);
  std::vector<SlotRange> symbols;
  RansEncoder encoder;
  double bits = 0;
  for (int i = 0; i < 6000; ++i) {
    if (i % 1000 == 500) encoder.mark();
    const auto count = static_cast<std::uint16_t>(1 + random() % (kRansSlots >> random() % 16));
    symbols.push_back({static_cast<std::uint16_t>(random() % (kRansSlots - count + 1)), count});
    encoder.put(symbols.back());
    bits += kRansBits - std::log2(count);
  }
  RansEncoder::Coded coded = encoder.finish();
  EXPECT_LT(static_cast<double>(coded.bytes.size()), bits / 8 + 20);

  coded.marks.push_back(coded.bytes.size());
  for (std::size_t mark = 0; mark < coded.marks.size(); ++mark) {
    RansDecoder decoder(ByteView(coded.bytes).first(coded.marks[mark]));
    const std::size_t count = std::min(symbols.size(), 1000 * mark + 500);
    for (const auto [first, size] : std::span(symbols).first(count)) {
      ASSERT_LT(decoder.cursor().slot() - first, size);
      decoder.cursor().take(first, size);
      ASSERT_FALSE(decoder.overran());
    }
    EXPECT_EQ(decoder.finished(), count == symbols.size());
  }
}

}  // namespace
}  // namespace terrace
