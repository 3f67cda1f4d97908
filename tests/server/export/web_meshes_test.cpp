#include <gtest/gtest.h>

#include <glm/geometric.hpp>
#include <random>

#include "greedy_mesh.hpp"
#include "smooth_map.hpp"
#include "terrace/testing/made_dataset.hpp"

namespace terrace {
namespace {

// Twice the signed area.
double span_of(const TileSpot& a, const TileSpot& b, const TileSpot& c) {
  return (b.u - a.u) * (c.v - a.v) - (c.u - a.u) * (b.v - a.v);
}

// By trying every triangle. Also checks that they cover the tile once.
double furthest_from(const GreedyMesh& mesh, const std::vector<TileSpot>& spots) {
  double area = 0;
  double furthest = 0;
  for (const GreedyMesh::Triangle& triangle : mesh.triangles()) {
    std::array<TileSpot, 3> corners;
    std::ranges::transform(triangle, corners.begin(), [&](int corner) {
      const QuantizedVertex& vertex = mesh.vertices()[corner];
      return TileSpot{1.0 * vertex.u, 1.0 * vertex.v, vertex.height};
    });
    const auto& [a, b, c] = corners;
    const double twice = span_of(a, b, c);
    EXPECT_GT(twice, 0);
    area += twice / 2;
    for (const TileSpot& spot : spots) {
      const std::array shares{span_of(spot, b, c), span_of(a, spot, c), span_of(a, b, spot)};
      if (std::ranges::min(shares) < 0) continue;
      const double height = shares[0] * a.height + shares[1] * b.height + shares[2] * c.height;
      furthest = std::max(furthest, std::abs(height / twice - spot.height));
    }
  }
  EXPECT_EQ(area, 1.0 * kQuantizedSide * kQuantizedSide);
  return furthest;
}

TEST(GreedyMeshes, CoverTheTileOnceAndKeepTheirTolerance) {
  std::mt19937 random(5);
  std::vector<TileSpot> spots;
  for (int i = 0; i < 3000; ++i) {
    const SamplePos at{1 + static_cast<int>(random() % 32'000),
                       1 + static_cast<int>(random() % 32'000)};
    spots.push_back({static_cast<double>(at.x), static_cast<double>(at.y),
                     testing::hills_at(1, {at.x / 300, at.y / 300})});
  }
  GreedyMesh mesh({0, 0, 0, 0});
  EXPECT_LE(mesh.refine(spots, 5), 5);
  EXPECT_LE(furthest_from(mesh, spots), 5);
}

// On a lattice, spots share circles and lie on edges. Some coincide, or lie on the border or
// between two units, where no vertex can meet them.
TEST(GreedyMeshes, StateHowFarTheWorstSpotIs) {
  for (int seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
    const double pitch = std::array{kQuantizedSide / 31.0, 0.25, 7.0}[seed % 3];
    GreedyMesh mesh({0, 10, 20, 5});
    for (int i = 0; i < seed; ++i) {
      const int along = below(kQuantizedSide);
      const int border = below(2) * kQuantizedSide;
      mesh.insert(i % 2 == 0 ? QuantizedVertex{along, border, 3}
                             : QuantizedVertex{border, along, 9});
    }
    std::vector<TileSpot> spots(1 + below(600));
    for (TileSpot& spot : spots) spot = {pitch * below(32), pitch * below(32), 1.0 * below(40)};
    const double stated = mesh.refine(spots, seed % 4);
    EXPECT_NEAR(stated, furthest_from(mesh, spots), 1e-6) << seed;
  }
}

TEST(SmoothMaps, KeepTheirSlackAndInterpolateOnlyWhatIsSmooth) {
  const auto check = [](const SmoothMap::Exact& exact) {
    const SmoothMap map({10, 20}, {14, 23}, exact);
    std::mt19937 random(1);
    std::uniform_real_distribution<double> around(-1, 5);
    for (int i = 0; i < 2000; ++i) {
      const glm::dvec2 point{10 + around(random), 20 + around(random)};
      const auto wanted = exact(point);
      const auto found = map.at(point);
      EXPECT_EQ(found.has_value(), wanted.has_value());
      EXPECT_LE(glm::distance(found.value_or(point), wanted.value_or(point)), map.slack());
    }
    return map.interpolated({11, 21}).has_value();
  };
  const auto bent = [](double by) {
    return [by](glm::dvec2 at) {
      return glm::dvec2(at.y + by * at.x * at.x, by * at.y * at.y - at.x);
    };
  };
  EXPECT_TRUE(check(bent(1e-6)));
  EXPECT_TRUE(check(bent(7e-5)));
  EXPECT_FALSE(check(bent(1e-3)));
  EXPECT_FALSE(check([](glm::dvec2 at) { return at + (at.x > 13.9 ? 0.001 : 0); }));
  EXPECT_FALSE(check([](glm::dvec2 at) { return at.y < 22.9 ? std::optional(at) : std::nullopt; }));
}

}  // namespace
}  // namespace terrace
