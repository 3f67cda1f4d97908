#include "terrace/session/track_simplification.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "terrace/base/space_point.hpp"

namespace terrace {
namespace {

TEST(SimplifiedTrack, KeepsEveryPointOfTheCorridorAtAnyLatitude) {
  std::mt19937 random(5);
  std::normal_distribution<double> turn(0, 0.2);
  for (const LonLat start : {LonLat{7, 46}, {179.9, -17}, {20, 89}}) {
    for (const double within : {0.0, 5.0, 80.0, 3000.0}) {
      Corridor corridor{{{start}}, {within}};
      std::vector<LonLat>& line = corridor.track.front();
      for (double heading = 0; line.size() < 1500; heading += turn(random))
        line.push_back({std::remainder(line.back().lon + 4e-4 * std::cos(heading), 360),
                        line.back().lat + 2e-4 * std::sin(heading)});
      const auto simple = std::get<Corridor>(simplified(corridor));
      const std::vector<LonLat>& legs = simple.track.front();
      ASSERT_LE(simple.within.value, 2 * within);
      ASSERT_TRUE(within < 80 || legs.size() <= 350);
      for (const LonLat point : line) {
        double nearest = INFINITY;
        for (std::size_t i = 1; i < legs.size(); ++i)
          nearest = std::min(nearest, Chord(SpacePoint::of(legs[i - 1]), SpacePoint::of(legs[i]))
                                          .distance_to(SpacePoint::of(point)));
        ASSERT_LE(nearest + within, simple.within.value + 1e-6);
      }
    }
  }
}

}  // namespace
}  // namespace terrace
