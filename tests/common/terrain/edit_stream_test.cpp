#include "terrace/terrain/edit_stream.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "terrace/testing/failure.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace {
namespace {

Edit patchy_edit(const Window& window, double max_error) {
  Edit edit{.window = window, .max_error = {max_error}};
  for (auto y = window.y0; y < window.y1; ++y) {
    for (auto x = window.x0; x < window.x1; ++x) {
      const double chance = testing::noise_at(2, {x >> 3, y >> 2});
      edit.metres.push_back(chance < 0.2 ? NAN : testing::hills_at(1, {x, y}));
      edit.voids.push_back(chance > 0.9);
    }
  }
  return edit;
}

TEST(EditStream, KeepsItsErrorItsVoidsAndWhatItLeavesAlone) {
  for (const Window window :
       {Window{5, 5, 6, 6}, {-300, 7, 1, 40}, {0, 0, 2, 600}, {250, -3, 507, 254}}) {
    for (const double max_error : {0.0, 0.003, 0.05, 2.0}) {
      const Edit sent = patchy_edit(window, max_error);
      const CodedEdit coded = encode_edit(sent);
      Edit got{.window = window};
      EXPECT_EQ(decode_edit(coded.bytes, got), coded.error);
      EXPECT_LE(to_metres(coded.error).value, std::max(max_error, 0.0051));
      got.voids.resize(sent.voids.size());
      EXPECT_EQ(got.voids, sent.voids);
      for (std::size_t i = 0; i < sent.metres.size(); ++i) {
        ASSERT_EQ(std::isnan(got.metres[i]), std::isnan(sent.metres[i]) || sent.voids[i]);
        ASSERT_FALSE(std::abs(got.metres[i] - sent.metres[i]) >
                     to_metres(coded.error).value + 1e-9);
      }
    }
  }
}

TEST(EditStream, RefusesALaterVersionAndSpareBytes) {
  Edit edit = patchy_edit({0, 0, 20, 20}, 0);
  Bytes bytes = encode_edit(edit).bytes;
  bytes.push_back(0);
  EXPECT_TRUE(testing::fails_with(Fault::kDamaged, "longer", [&] { decode_edit(bytes, edit); }));
  ++bytes.front();
  EXPECT_TRUE(
      testing::fails_with(Fault::kUnsupported, "version", [&] { decode_edit(bytes, edit); }));
}

}  // namespace
}  // namespace terrace
