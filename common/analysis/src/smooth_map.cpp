#include "smooth_map.hpp"

#include <cmath>
#include <numbers>
#include <vector>

namespace terrace::inline analysis {
namespace {

double chebyshev_node(int node, int count) {
  return std::cos(std::numbers::pi * (node + 0.5) / count);
}

// The terms of the polynomial that is 1 at one node and 0 at the others.
std::vector<double> lagrange_terms(int node, int count) {
  std::vector<double> terms{1};
  for (int other = 0; other < count; ++other) {
    if (other == node) continue;
    const double root = chebyshev_node(other, count);
    const double scale = 1 / (chebyshev_node(node, count) - root);
    terms.push_back(0);
    for (std::size_t i = terms.size(); i-- > 0;)
      terms[i] = ((i > 0 ? terms[i - 1] : 0) - root * terms[i]) * scale;
  }
  return terms;
}

void add_scaled(MapPoint& sum, MapPoint term, double scale) {
  sum = {sum.x + scale * term.x, sum.y + scale * term.y};
}

}  // namespace

SmoothMap::SmoothMap(const std::function<MapPoint(MapPoint)>& exact, int count) : count_(count) {
  for (int node = 0; node < count * count; ++node) {
    const MapPoint value =
        exact({chebyshev_node(node % count, count), chebyshev_node(node / count, count)});
    const std::vector<double> across = lagrange_terms(node % count, count);
    const std::vector<double> down = lagrange_terms(node / count, count);
    for (int term = 0; term < count * count; ++term)
      add_scaled(terms_[term / count][term % count], value,
                 down[term / count] * across[term % count]);
  }
}

std::optional<SmoothMap> SmoothMap::fit(const std::function<MapPoint(MapPoint)>& exact,
                                        double tolerance) {
  constexpr int kChecks = 12;
  for (int count = 2; count <= kMostTerms; ++count) {
    const SmoothMap map(exact, count);
    bool close = true;
    for (int i = 0; close && i < (kChecks + 1) * (kChecks + 1); ++i) {
      const int row = i / (kChecks + 1);
      const MapPoint point{2.0 * (i % (kChecks + 1)) / kChecks - 1, 2.0 * row / kChecks - 1};
      const MapPoint found = map.at(point);
      const MapPoint wanted = exact(point);
      close = std::hypot(found.x - wanted.x, found.y - wanted.y) <= tolerance / 2;
    }
    if (close) return map;
  }
  return std::nullopt;
}

SmoothMap::Curve SmoothMap::along_row(double y) const {
  Curve curve{.count = count_};
  double power = 1;
  for (int j = 0; j < count_; ++j, power *= y) {
    for (int i = 0; i < count_; ++i) add_scaled(curve.terms[i], terms_[j][i], power);
  }
  return curve;
}

SmoothMap::Curve SmoothMap::along_ray(MapPoint end) const {
  Curve curve{.count = 2 * count_ - 1};
  double down = 1;
  for (int j = 0; j < count_; ++j, down *= end.y) {
    double power = down;
    for (int i = 0; i < count_; ++i, power *= end.x)
      add_scaled(curve.terms[i + j], terms_[j][i], power);
  }
  return curve;
}

}  // namespace terrace::inline analysis
