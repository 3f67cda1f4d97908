#pragma once

#include <functional>
#include <glm/vec2.hpp>
#include <optional>
#include <vector>

namespace terrace::inline exports {

// A map of the plane that is slow to work out, such as a projection. Within a box it is
// interpolated from a lattice, unless that lattice bends, jumps or has a gap.
class SmoothMap {
 public:
  using Exact = std::function<std::optional<glm::dvec2>(glm::dvec2)>;

  SmoothMap(glm::dvec2 least, glm::dvec2 most, Exact exact);

  [[nodiscard]] std::optional<glm::dvec2> at(glm::dvec2 point) const;
  // Nothing where `at` would take the slow way.
  [[nodiscard]] std::optional<glm::dvec2> interpolated(glm::dvec2 point) const;
  // How far from the exact point an answer may be.
  [[nodiscard]] double slack() const { return slack_; }

 private:
  static constexpr int kSteps = 16;

  [[nodiscard]] double largest_bend() const;

  glm::dvec2 least_;
  glm::dvec2 steps_per_unit_;
  Exact exact_;
  std::vector<glm::dvec2> lattice_;  // empty if it is of no use
  double slack_ = 0;
};

}  // namespace terrace::inline exports
