#include "terrace/geodesy/place_resolution.hpp"

#include <geodesic.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "sample_grids.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {
namespace {

template <class Visit>
void for_each_place(const DatasetInfo& dataset, Visit visit) {
  const Projector projector(dataset.geometry, dataset.extent);
  for (std::int64_t y = dataset.extent.y0; y < dataset.extent.y1; ++y) {
    for (std::int64_t x = dataset.extent.x0; x < dataset.extent.x1; ++x) {
      visit(SamplePos{x, y},
            projector.to_lon_lat({static_cast<double>(x), static_cast<double>(y)}).value());
    }
  }
}

LonLat random_place(const DatasetInfo& dataset, std::mt19937& random) {
  const auto within = [&](std::int64_t first, std::int64_t end) {
    return std::uniform_real_distribution(static_cast<double>(first),
                                          static_cast<double>(end - 1))(random);
  };
  const Window& extent = dataset.extent;
  return Projector(dataset.geometry)
      .to_lon_lat({within(extent.x0, extent.x1), within(extent.y0, extent.y1)})
      .value();
}

double metres_between(LonLat a, LonLat b) {
  geod_geodesic earth{};
  geod_init(&earth, 6378137, 1 / 298.257223563);
  double metres = 0;
  geod_inverse(&earth, a.lat, a.lon, b.lat, b.lon, &metres, nullptr, nullptr);
  return metres;
}

// By ternary search, which holds since the legs here are short.
double metres_to_leg(LonLat point, LonLat from, LonLat to) {
  geod_geodesic earth{};
  geod_init(&earth, 6'378'137, 1 / 298.257223563);
  geod_geodesicline leg{};
  geod_inverseline(&leg, &earth, from.lat, from.lon, to.lat, to.lon, 0);
  const auto at = [&](double t) {
    LonLat on_leg;
    geod_position(&leg, t * leg.s13, &on_leg.lat, &on_leg.lon, nullptr);
    return metres_between(point, on_leg);
  };
  double low = 0;
  double high = 1;
  for (int i = 0; i < 14; ++i) {
    const double middle = (low + high) / 2;
    (at(middle - 1e-5) < at(middle + 1e-5) ? high : low) = middle;
  }
  return at(low);
}

Window grown(const Window& w, std::int64_t by) {
  return {w.x0 - by, w.y0 - by, w.x1 + by, w.y1 + by};
}

}  // namespace

TEST(DegreeBoxes, TakeTheCellsTheyMeetAndNotThoseTheyTouch) {
  const DatasetInfo dataset = degree_grid({10.5, 49.5}, 1, {0, 0, 10, 10});
  EXPECT_EQ(resolve_place(DegreeBox{12, 45, 14, 48}, dataset).window, (Window{2, 2, 4, 5}));
  EXPECT_EQ(resolve_place(DegreeBox{11.9, 45, 14.1, 60}, dataset).window, (Window{1, 0, 5, 5}));
  EXPECT_EQ(resolve_place(DegreeBox{12.2, 45.2, 12.2, 45.2}, dataset).window, (Window{2, 4, 3, 5}));
}

TEST(DegreeBoxes, WrapOverTheSeamOfAGlobe) {
  EXPECT_EQ(resolve_place(DegreeBox{-10, 0, 10, 4}, globe_from_greenwich()),
            (Region{.window = {175, 43, 180, 46}, .wrapped = {0, 43, 6, 46}}));
  EXPECT_EQ(resolve_place(DegreeBox{170, 0, -170, 4}, globe_from_greenwich()),
            (Region{.window = {85, 43, 96, 46}}));
  const DatasetInfo repeating = degree_grid({-180, 90}, 1, {0, 0, 361, 181});
  for (const DegreeBox box : {DegreeBox{170, 0, -170, 1}, {170, 0, 190, 1}, {-190, 0, -170, 1}}) {
    EXPECT_EQ(resolve_place(box, repeating),
              (Region{.window = {350, 89, 360, 91}, .wrapped = {0, 89, 11, 91}}));
  }
}

TEST(DegreeBoxes, OfTheWholeWorldTakeAnyDatasetWhole) {
  DatasetInfo nad27 = degree_grid({-100, 40}, 0.001, {0, 0, 50, 50});
  nad27.geometry.crs = "EPSG:4267";
  for (const DatasetInfo& dataset :
       {utm_grid(), polar_grid(), fiji_grid(), nad27, degree_grid({160, 40}, 1, {0, 0, 60, 30})}) {
    EXPECT_EQ(resolve_place(DegreeBox{-180, -90, 180, 90}, dataset), Region{dataset.extent});
    EXPECT_EQ(resolve_place(bounds_in_degrees(dataset), dataset), Region{dataset.extent});
  }
  EXPECT_EQ(resolve_place(DegreeBox{-180, -90, 180, 90}, globe_from_greenwich()),
            (Region{.window = {90, 0, 180, 91}, .wrapped = {0, 0, 90, 91}}));
}

TEST(DegreeBoxes, HoldEverySampleInsideThemAndLittleMore) {
  std::mt19937 random(7);
  for (const DatasetInfo& dataset : {utm_grid(), polar_grid(), fiji_grid()}) {
    for (int round = 0; round < 12; ++round) {
      const LonLat a = random_place(dataset, random);
      const LonLat b = random_place(dataset, random);
      const DegreeBox box{a.lon, std::min(a.lat, b.lat), b.lon, std::max(a.lat, b.lat)};
      Window inside;
      for_each_place(dataset, [&](SamplePos at, LonLat place) {
        if (place.lat >= box.south && place.lat <= box.north &&
            std::fmod(place.lon - box.west + 720, 360) <=
                std::fmod(box.east - box.west + 720, 360)) {
          inside = inside.joined({at.x, at.y, at.x + 1, at.y + 1});
        }
      });
      const Window window = resolve_place(box, dataset).window;
      EXPECT_TRUE(window.contains(inside)) << dataset.geometry.crs << " round " << round;
      // A sliver of a box meets cells whose samples all lie outside it.
      if (std::min(inside.width(), inside.height()) > 10 && dataset.geometry.crs == "EPSG:32611") {
        EXPECT_TRUE(grown(inside, 2).contains(window)) << "round " << round;
      }
    }
  }
}

TEST(DegreeBoxes, AroundAPoleTakeASquare) {
  // Latitude -88 lies 217 km from the pole, which is sample (50, 60).
  EXPECT_EQ(resolve_place(DegreeBox{-180, -90, 180, -88}, polar_grid()).window,
            (Window{39, 49, 62, 72}));
}

TEST(Places, OutsideTheDataAreToldItsBounds) {
  const DatasetInfo dataset = degree_grid({10.5, 49.5}, 1, {0, 0, 10, 10});
  for (const Place& place :
       {Place{DegreeBox{45, 12, 48, 14}}, Place{Corridor{{{{45, 12}}}, {100}}}}) {
    EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "10,40,20,50",
                                    [&] { resolve_place(place, dataset); }));
    EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "-118.4",
                                    [&] { resolve_place(place, utm_grid()); }));
  }
}

TEST(DegreeBounds, CrossTheAntimeridianAndReachPoles) {
  const DegreeBox fiji = bounds_in_degrees(fiji_grid());
  EXPECT_NEAR(fiji.west, 179.33, 0.02);
  EXPECT_NEAR(fiji.east, -179.25, 0.02);
  const DegreeBox polar = bounds_in_degrees(polar_grid());
  EXPECT_TRUE(polar.west == -180 && polar.east == 180 && polar.south == -90);
  const DegreeBox globe = bounds_in_degrees(globe_from_greenwich());
  EXPECT_TRUE(globe.west == -180 && globe.east == 180 && globe.south == -90 && globe.north == 90);
  EXPECT_EQ(bounds_in_degrees(degree_grid({180.5, 0}, 1, {0, 0, 5, 5})).west, -180);
  EXPECT_EQ(bounds_in_degrees(degree_grid({175.5, 0}, 1, {0, 0, 5, 5})).east, 180);
}

TEST(Corridors, HoldEverySampleInReachAndNoIdleBlock) {
  struct Case {
    DatasetInfo dataset;
    LonLat from;
    LonLat to;
    double within;
  };
  for (const auto& [dataset, from, to, within] :
       {Case{utm_grid(), {-118.5, 34.2}, {-118.1, 34.35}, 900},
        Case{fiji_grid(), {179.6, -16.5}, {-179.6, -17}, 7000},
        Case{polar_grid(), {20, -89.5}, {50, -84}, 150'000},
        Case{degree_grid({0, 70}, 2, {0, 0, 180, 20}), {-12, 50}, {9, 55}, 400'000}}) {
    const Region region = resolve_place(Corridor{{{from, to}}, {within}}, dataset);
    std::vector<BlockRun> nearly;
    Window hull;
    for_each_place(dataset, [&](SamplePos at, LonLat place) {
      if (metres_between(place, from) > metres_between(from, to) * 1.1 + within) return;
      const double metres = metres_to_leg(place, from, to);
      EXPECT_TRUE(metres > within || region.contains(at)) << at.x << "," << at.y;
      if (metres > within * 1.01) return;
      nearly.push_back({at.y >> kBlockShift, at.x >> kBlockShift, (at.x >> kBlockShift) + 1});
      hull = hull.joined({at.x, at.y, at.x + 1, at.y + 1});
    });
    EXPECT_TRUE(hull.contains(region.window));
    EXPECT_EQ(region.wrapped.empty(), !dataset.geometry.geographic);
    const std::vector<BlockRun> allowed = merge_runs(nearly);
    nearly.insert(nearly.end(), region.runs.begin(), region.runs.end());
    EXPECT_EQ(merge_runs(nearly), allowed);
  }
}

TEST(Corridors, NarrowerThanACellStillHoldTheGroundUnderThem) {
  const Region region = resolve_place(Corridor{{{{20.8, 0.8}}}, {5}}, globe_from_greenwich());
  EXPECT_TRUE(region.contains({10, 45}));
  EXPECT_LE(region.window.area(), 4);
}

TEST(Corridors, MayHaveRunsUpToTheLimit) {
  // The distance reaches every sample, so each row of blocks is one run.
  const auto region_of = [](std::size_t runs) {
    const Window extent{0, 0, 8, 8 * static_cast<std::int64_t>(runs)};
    return resolve_place(Corridor{{{{0, 39}}}, {1e6}}, degree_grid({0, 40}, 1e-6, extent));
  };
  EXPECT_EQ(region_of(limits::kMaxRegionRuns).runs.size(), limits::kMaxRegionRuns);
  EXPECT_TRUE(testing::fails_with(Fault::kTooLarge, "split",
                                  [&] { region_of(limits::kMaxRegionRuns + 1); }));
}

TEST(Corridors, PastTheLimitAreRefused) {
  const DatasetInfo fine = degree_grid({0, 40}, 1e-6, {0, 0, 1 << 24, 1 << 24});
  EXPECT_TRUE(testing::fails_with(Fault::kTooLarge, "split", [&] {
    resolve_place(Corridor{{{{8, 25}, {8, 39}}}, {1e7}}, fine);
  }));
}

}  // namespace terrace
