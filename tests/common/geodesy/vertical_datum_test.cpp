#include "terrace/geodesy/vertical_datum.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "terrace/testing/failure.hpp"

namespace terrace {

TEST(VerticalDatum, HasOneNameForEachSpelling) {
  for (const auto& [spelling, name] : {std::pair{"egm96", "EGM96"},
                                       {"EPSG:5773", "EGM96"},
                                       {"Egm2008", "EGM2008"},
                                       {"navd88", "NAVD88"},
                                       {"epsg:6360", "NAVD88"},
                                       {"DHHN2016 height", "DHHN2016"},
                                       {"WGS84", "ellipsoid"},
                                       {"msl", "MSL"}}) {
    EXPECT_EQ(canonical_vertical_datum(spelling), name);
  }
  for (const char* wrong : {"", "EGM69", "EPSG:4326", "%"}) {
    EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "NAVD88",
                                    [&] { canonical_vertical_datum(wrong); }));
  }
}

TEST(VerticalDatum, ShiftsByTheGeoidAndBack) {
  // The geoid's published height at 0°, 0°, and its low south of India.
  const std::vector<LonLat> points{{0, 0}, {78.75, 4.75}, {360, 0}, {1, 1}};
  std::vector<double> metres{100, 0, 0, NAN};
  VerticalShift("EGM96", kEllipsoid).apply(points, metres);
  EXPECT_NEAR(metres[0], 117.16, 0.01);
  EXPECT_NEAR(metres[1], -106.99, 0.01);
  EXPECT_NEAR(metres[2], 17.16, 0.01);
  EXPECT_TRUE(std::isnan(metres[3]));
  VerticalShift(kEllipsoid, "EGM96").apply(points, metres);
  EXPECT_NEAR(metres[0], 100, 1e-6);
}

TEST(VerticalDatum, NeverSkipsAMissingGrid) {
  const auto convert = [](const char* from, std::string_view to) {
    return [=] {
      const LonLat point{-100, 40};
      double metres = 0;
      VerticalShift(from, to).apply({&point, 1}, {&metres, 1});
    };
  };
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "egm08", convert("EGM2008", kEllipsoid)));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "geoid grid", convert("NAVD88", "EGM96")));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "geoid grid", convert("EGM96", "NAVD88")));
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "geoid grid", convert("quay", "EGM96")));
}

}  // namespace terrace
