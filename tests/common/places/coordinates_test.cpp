#include "terrace/places/coordinates.hpp"

#include <random>

#include "terrace/testing/failure.hpp"

namespace terrace::testing {

void expect_place(const std::string& text, LonLat expected) {
  const LonLat found = parse_place(text);
  EXPECT_NEAR(found.lon, expected.lon, 2e-5) << text;
  EXPECT_NEAR(found.lat, expected.lat, 2e-5) << text;
}

TEST(Places, ReadAlikeHoweverWritten) {
  for (const char* text : {"8,46.5", "32TMS2326850089", "32t ms 23268 50089", "32T 423268 5150089",
                           "32N 423268 5150089", "UTM 32 north 423268mE, 5150089mN", "N46 30 E8 00",
                           "46°30'N 8°E", "46° 30′ 00″ N, 008° 00′ 00″ E", "E8:00 N46:30.0",
                           "46,5N 8,0E", "46 30,0 N; 8 0 E", "N 46.5 E 8"})
    expect_place(text, {8, 46.5});
  expect_place("S33 27 W70 39", {-70.65, -33.45});
}

TEST(Places, TellTheBandSFromTheSouth) {
  expect_place("19S 500000 6300000", parse_place("19 south 500000 6300000"));
  EXPECT_LT(parse_place("19S 500000 6300000").lat, -33);
  EXPECT_GT(parse_place("11north 400000 3800000").lat, 34);
  EXPECT_TRUE(
      fails_with(Fault::kBadRequest, "north or south", [] { parse_place("11S 400000 3800000"); }));
}

TEST(Places, RefuseWhatIsNoPlace) {
  for (const std::string& text : std::vector<std::string>{
           "", "camp", "46.5 8", "N46 30 N8 00", "N46 61 E8 00", "N91 E8", "32TMS232685008",
           "32TMS", "32T MS 2326 500891", "32C 423268 5150089", "61T 423268 5150089", "8,96",
           "8,46,5", std::string(100'000, '1')})
    EXPECT_TRUE(fails_with(Fault::kBadRequest, "; ", [&] { parse_place(text); }))
        << text.substr(0, 30);
}

TEST(Places, ComeBackFromTheirOwnTexts) {
  EXPECT_EQ(mgrs_text({8, 46.5}), "32T MS 23268 50089");
  EXPECT_EQ(degrees_text({-8, 46.5}), "46.50000° N 8.00000° W");
  std::mt19937 random(1);
  for (int i = 0; i < 500; ++i) {
    const LonLat place{std::uniform_real_distribution(-179.0, 179.0)(random),
                       std::uniform_real_distribution(-89.0, 89.0)(random)};
    expect_place(degrees_text(place), place);
    EXPECT_NEAR(parse_place(mgrs_text(place)).lat, place.lat, 2e-5);
  }
}

}  // namespace terrace::testing
